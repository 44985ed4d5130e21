FROM rust:1.95-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo install --locked --path crates/promptmoat-cli --root /install

FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin promptmoat \
    && install -d -o promptmoat -m 700 /data
COPY --from=build /install/bin/promptmoat /usr/local/bin/
USER 10001
ENV PROMPTMOAT_LISTEN=0.0.0.0:8080 PROMPTMOAT_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK CMD ["curl", "--fail", "--silent", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["promptmoat"]
CMD ["serve"]
