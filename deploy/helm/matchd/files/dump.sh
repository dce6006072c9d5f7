#!/bin/sh
# Dumps PostgreSQL into /backups, and then keeps only the newest $1 dumps there.
set -e
umask 077
cd /backups
rm -f matchd-*.dump.partial
name=matchd-$(date -u +%Y%m%dT%H%M%SZ).dump
# libpq refuses the parameters that are matchd's own.
url=$(printf %s "$MATCHD_DATABASE" | sed -E 's/([?&])pool_[a-z_]+=[^&]*/\1/g; s/([?&])&+/\1/g; s/[?&]$//')
pg_dump --format custom --file "$name.partial" "$url"
pg_restore --file /dev/null "$name.partial"
mv "$name.partial" "$name"
echo "/backups/$name"
printf '%s\n' matchd-[0-9]*Z.dump | sort -r | tail -n +"$(($1 + 1))" | xargs -r rm
