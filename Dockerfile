FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath \
      -ldflags "-s -w -X github.com/matchd/matchd/internal/version.stamp=$VERSION" -o /out/matchd ./cmd/matchd \
    && mkdir /out/empty /out/licenses && cp LICENSE /out/licenses \
    && go run -C tools ./notices --target $TARGETOS/$TARGETARCH --output /out/licenses

# tools/image builds the same with no container engine.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/matchd /matchd
COPY --from=build /out/licenses /licenses
COPY --from=build --chown=65532:65532 /out/empty /data
COPY --from=build --chown=65532:65532 /out/empty /tmp
USER 65532:65532
# The default database is matchd.db in the working directory.
WORKDIR /data
VOLUME /data
# These are not loopback, so the server starts only with MATCHD_API_KEYS_FILE or MATCHD_ALLOW_UNAUTHENTICATED_NETWORK.
ENV MATCHD_GRPC_ADDR=:50051 MATCHD_HTTP_ADDR=:8080 MATCHD_METRICS_ADDR=:9464
EXPOSE 50051 8080 9464
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["/matchd", "healthcheck"]
ENTRYPOINT ["/matchd"]
CMD ["serve"]
