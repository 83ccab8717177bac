<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stark</groupId>
    <artifactId>stark-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>stark-projector</artifactId>
  <description>Folds events into read models</description>

  <dependencies>
    <dependency>
      <groupId>dev.stark</groupId>
      <artifactId>stark-protocol</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stark</groupId>
      <artifactId>stark-events</artifactId>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-streams</artifactId>
    </dependency>
    <dependency>
      <groupId>io.dropwizard</groupId>
      <artifactId>dropwizard-lifecycle</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.stark</groupId>
      <artifactId>stark-events</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
