apiVersion: v2
name: matchd
description: Stable matching for clearinghouses
type: application
kubeVersion: ">=1.27.0-0"
# tools/release gives both the release's version.
version: 0.0.0
appVersion: latest
