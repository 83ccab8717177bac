<configuration>
  <property scope="context" name="line" value="%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %logger{0}: %replace(%msg){'\p{Cntrl}', ' '}%n"/>
  <appender name="stderr" class="ch.qos.logback.core.ConsoleAppender">
    <target>System.err</target>
    <encoder>
      <pattern>${line}</pattern>
    </encoder>
  </appender>

  <logger name="dev.stark" level="INFO"/>
  <!-- These quote a malformed request, which may hold a token or a value. -->
  <logger name="org.eclipse.jetty.http" level="OFF"/>
  <logger name="org.eclipse.jetty.websocket" level="ERROR"/>

  <!-- It warns at each rebalance that a lone server has no standby. -->
  <logger name="org.apache.kafka.streams.processor.internals.assignment" level="ERROR"/>
  <!-- It warns when a replay ends while a fetch is on its way. -->
  <logger name="org.apache.kafka.clients.consumer.internals.OffsetFetcherUtils" level="ERROR"/>
  <root level="WARN">
    <appender-ref ref="stderr"/>
  </root>
</configuration>
