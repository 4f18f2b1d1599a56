# Go cross-compiles and the last stage runs nothing, so no platform needs an emulator.
FROM --platform=$BUILDPLATFORM golang:1.26-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN scripts/licenses.sh /out/THIRD_PARTY_LICENSES.txt && mkdir /data
ARG TARGETOS TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -trimpath \
    -ldflags "-s -w -X github.com/gatehouse-id/gatehouse/internal/cli.version=$VERSION" -o /out/gatehouse ./cmd/gatehouse

# This base has CA certificates, a writable /tmp and the user 65532, and no shell.
FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /out/gatehouse /usr/local/bin/gatehouse
COPY --from=build /src/LICENSE /out/THIRD_PARTY_LICENSES.txt /usr/share/doc/gatehouse/
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
WORKDIR /data
ENV LISTEN_HOST=0.0.0.0 DATA_DIR=/data
VOLUME /data
EXPOSE 8081
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s CMD ["gatehouse", "ready"]
ENTRYPOINT ["gatehouse"]
CMD ["serve"]
