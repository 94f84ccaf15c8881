# One image for all services and commands. From the repository's root:
#   docker build --file deploy/Dockerfile --tag quarterhour:local .

# The full image has a compiler, for a dependency that has no wheel for the platform.
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/quarterhour \
    && /opt/quarterhour/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
RUN groupadd --gid 10001 quarterhour \
    && useradd --uid 10001 --gid 10001 --home-dir /var/lib/quarterhour --no-create-home quarterhour \
    && install -d -o 10001 -g 10001 -m 0700 /var/lib/quarterhour
COPY --from=build /opt/quarterhour /opt/quarterhour
ENV PATH=/opt/quarterhour/bin:$PATH \
    QUARTERHOUR_DATA=/var/lib/quarterhour \
    QUARTERHOUR_HOST=0.0.0.0
# By number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /var/lib/quarterhour
EXPOSE 8080 8081
ENTRYPOINT ["quarterhour"]
CMD ["--help"]
