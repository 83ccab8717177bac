FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn --batch-mode --no-transfer-progress -Dmaven.test.skip package \
 && mkdir /opt/stark \
 && tar xzf server/target/stark-*.tar.gz --strip-components=1 -C /opt/stark

FROM eclipse-temurin:17-jre
RUN apt-get update \
 && apt-get install -y --no-install-recommends bubblewrap curl nodejs \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --create-home stark \
 && install -d -o stark -m 0700 /var/lib/stark /var/lib/stark-agent
COPY --from=build /opt/stark /opt/stark
ENV PATH=/opt/stark/bin:$PATH
USER 10001
EXPOSE 7878
ENTRYPOINT ["stark"]
CMD ["server", "--host", "0.0.0.0", "--data-dir", "/var/lib/stark"]
