<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stark</groupId>
    <artifactId>stark-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>stark-command-api</artifactId>
  <description>Turns a caller's request into a command or a query: routes, authentication, intake and the inbox</description>

  <dependencies>
    <dependency>
      <groupId>dev.stark</groupId>
      <artifactId>stark-decider</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stark</groupId>
      <artifactId>stark-gateway</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-compress</artifactId>
    </dependency>
    <dependency>
      <groupId>org.eclipse.jetty.websocket</groupId>
      <artifactId>jetty-websocket-jetty-server</artifactId>
    </dependency>
    <dependency>
      <groupId>io.prometheus</groupId>
      <artifactId>prometheus-metrics-core</artifactId>
      <version>${prometheus.version}</version>
    </dependency>
    <dependency>
      <groupId>io.prometheus</groupId>
      <artifactId>prometheus-metrics-exposition-textformats</artifactId>
      <version>${prometheus.version}</version>
    </dependency>
    <dependency>
      <groupId>io.dropwizard</groupId>
      <artifactId>dropwizard-core</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams-test-utils</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>../web</directory>
        <targetPath>dev/stark/api/web</targetPath>
        <includes>
          <include>common/*</include>
          <include>console/*</include>
          <include>node/*</include>
        </includes>
      </resource>
    </resources>
  </build>
</project>
