package dev.stark.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.OutputStreamAppender;
import com.fasterxml.jackson.databind.JsonNode;
import dev.stark.api.cluster.Backend;
import dev.stark.api.cluster.MasterKeyProvider;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.MasterKey;
import dev.stark.decider.InMemoryCluster;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.kafka.CompactionTicker;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.gateway.peer.ServerIdentity;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.projector.audit.LogCheck;
import io.dropwizard.core.setup.Environment;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;
import org.slf4j.LoggerFactory;

/**
 * The real API on a loopback port, over an {@link InMemoryCluster}: a request passes the routes, intake, the decider and the read
 * models, with no broker and no other process. It has no injector and no node, so no pod runs.
 *
 * <p>A test class with {@code @ExtendWith(InMemoryServer.Shared.class)} gets it as a parameter. All tests share one, so each
 * works in namespaces of its own.
 */
public final class InMemoryServer implements AutoCloseable {
    public final InMemoryCluster cluster;
    public final CommandApi wiring;

    /** With a token of the role admin in all namespaces. */
    public final Api admin;

    private final Path directory = Files.createTempDirectory("stark-test-");
    private final ByteArrayOutputStream log = new ByteArrayOutputStream();
    private final Server jetty = new Server();

    private InMemoryServer() throws Exception {
        captureLog();
        cluster = new InMemoryCluster(directory);
        Environment environment = new Environment("stark");
        ServerLifecycle lifecycle = new ServerLifecycle(environment.lifecycle());
        wiring =
                new CommandApi(backend(lifecycle), Optional.empty(), SchedulerTimings.DEFAULTS, environment, lifecycle);

        ServerConnector connector = new ServerConnector(jetty, 1, 1);
        connector.setHost("127.0.0.1");
        jetty.addConnector(connector);
        jetty.setHandler(wiring.handlers().application(jetty));
        jetty.setErrorHandler(wiring.handlers().errors());
        environment.lifecycle().attach(jetty);
        jetty.start();

        admin = new Api("http://127.0.0.1:" + connector.getLocalPort(), Bearer.newAccessToken());
        wiring.startup().openToNodes();
        wiring.startup().admit(admin.token());
        wiring.startup().open();
    }

    public String newNamespace() {
        String name = "t" + UUID.randomUUID().toString().substring(0, 8);
        admin.send("POST", "/api/namespaces", "{'name':'" + name + "'}").data(201);
        return name;
    }

    /** With no namespace, it works in all. */
    public Api newToken(String role, String... namespaces) {
        String limit = namespaces.length == 0 ? "" : ",'namespaces':['" + String.join("','", namespaces) + "']";
        JsonNode issued = admin.send("POST", "/api/tokens", "{'name':'test','role':'" + role + "'" + limit + "}")
                .data(201);
        return new Api(admin.url(), issued.at("/token/token").asText());
    }

    /** All that has been logged in this JVM since the start, with stack traces. */
    public String log() {
        return log.toString(UTF_8);
    }

    @Override
    public void close() throws Exception {
        jetty.stop();
        cluster.close();
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    private Backend backend(ServerLifecycle lifecycle) {
        ServerIdentity self =
                new ServerIdentity("only", "http://127.0.0.1", Optional::empty, EnumSet.allOf(ServerRole.class));
        LogCheck check =
                new LogCheck(cluster.kafka, cluster.keys, cluster.projector, cluster.dataKeys, Optional.empty());
        return new Backend(
                self,
                cluster.kafka,
                cluster.keys,
                new OneMasterKey(),
                cluster.dataKeys,
                lifecycle.manage(new CompactionTicker(cluster.kafka)),
                cluster.projector,
                lifecycle.stopAfterConnectors(check),
                cluster.backlog,
                List.of(cluster.projector));
    }

    private void captureLog() {
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setContext(context);
        encoder.setPattern("%level %logger{0}: %msg%n");
        encoder.start();
        OutputStreamAppender<ILoggingEvent> appender = new OutputStreamAppender<>();
        appender.setContext(context);
        appender.setEncoder(encoder);
        appender.setOutputStream(log);
        appender.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(appender);
    }

    /** Starts the server for the first test that asks, and stops it after the last. */
    public static final class Shared implements ParameterResolver {
        @Override
        public boolean supportsParameter(ParameterContext parameter, ExtensionContext test) {
            return parameter.getParameter().getType() == InMemoryServer.class;
        }

        @Override
        public Object resolveParameter(ParameterContext parameter, ExtensionContext test) {
            return test.getRoot()
                    .getStore(ExtensionContext.Namespace.GLOBAL)
                    .getOrComputeIfAbsent(InMemoryServer.class);
        }
    }

    private static final class OneMasterKey implements MasterKeyProvider {
        @Override
        public MasterKey prepare(String given, List<String> retiredIds) {
            throw new StartupException("this server has only one master key");
        }

        @Override
        public Optional<MasterKey> reload() {
            return Optional.of(InMemoryCluster.MASTER);
        }

        @Override
        public void inForce(MasterKey master) {}
    }
}
