package dev.stark.server.http;

import dev.stark.api.http.HttpHandlers;
import dev.stark.api.http.RequestLogFields;
import dev.stark.server.config.ServerConfig;
import io.dropwizard.core.server.AbstractServerFactory;
import io.dropwizard.core.setup.Environment;
import io.dropwizard.jetty.HttpConnectorFactory;
import io.dropwizard.jetty.HttpsConnectorFactory;
import io.dropwizard.jetty.RoutingHandler;
import io.dropwizard.request.logging.old.LogbackClassicRequestLogFactory;
import io.dropwizard.util.DataSize;
import io.dropwizard.util.Duration;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ServerSocketChannel;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.eclipse.jetty.http.HttpCompliance;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.CustomRequestLog;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;

/**
 * Builds Jetty from Dropwizard's connectors and request log. Requests go straight to the routes' handler: Jersey and the servlets
 * are never started.
 */
public final class StarkServerFactory extends AbstractServerFactory {
    /** None waits for a caller or for Kafka, and more would only take the cores from the decider. */
    private static final int MAX_THREADS = Math.max(12, 4 * Runtime.getRuntime().availableProcessors());

    /** Each connector keeps one thread to accept and one to select. */
    private static final int THREADS_OF_A_CONNECTOR = 2;

    /** With authenticated and unauthenticated connections at their limits, there is still room for every node. */
    private static final int MAX_CONNECTIONS = 12_500;

    private final ServerSockets sockets;
    private final Optional<ServerCertificate> certificate;
    private final HttpHandlers handlers;
    private final ServerConfig.@Nullable RequestLog requestLog;

    public StarkServerFactory(
            ServerSockets sockets,
            Optional<ServerCertificate> certificate,
            HttpHandlers handlers,
            ServerConfig.@Nullable RequestLog requestLog) {
        this.sockets = sockets;
        this.certificate = certificate;
        this.handlers = handlers;
        this.requestLog = requestLog;
        setMinThreads(4);
        setMaxThreads(MAX_THREADS + (sockets.admin().isPresent() ? THREADS_OF_A_CONNECTOR : 0));
        // Jetty's graceful stop would refuse connections. The API drains by itself, and meanwhile sends callers
        // elsewhere.
        setShutdownGracePeriod(Duration.seconds(0));
    }

    @Override
    public void configure(Environment environment) {}

    @Override
    public Server build(Environment environment) {
        Server server = buildServer(environment.lifecycle(), createThreadPool(environment.metrics()));
        // The command handles signals, since it has more to close than the server.
        server.setStopAtShutdown(false);
        server.setErrorHandler(handlers.errors());
        Map<Connector, Handler> byConnector = new HashMap<>();
        byConnector.put(
                addConnector(server, environment, "application", sockets.application()), handlers.application(server));
        sockets.admin()
                .ifPresent(socket ->
                        byConnector.put(addConnector(server, environment, "admin", socket), handlers.admin()));
        server.setHandler(new RoutingHandler(byConnector));
        server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server));
        if (requestLog != null) {
            server.setRequestLog(buildRequestLog(requestLog, environment.getName()));
        }
        return server;
    }

    private Connector addConnector(Server server, Environment environment, String name, ServerSocketChannel socket) {
        HttpConnectorFactory factory =
                certificate.map(StarkServerFactory::https).orElseGet(HttpConnectorFactory::new);
        factory.setPort(socket.socket().getLocalPort());
        factory.setAcceptorThreads(Optional.of(1));
        factory.setSelectorThreads(Optional.of(1));
        factory.setIdleTimeout(Duration.seconds(30));
        factory.setHttpCompliance(HttpCompliance.RFC9110);
        // The cache takes up to 100 KB for each connection, so the most that are allowed would fill the heap.
        factory.setHeaderCacheSize(DataSize.bytes(0));
        ServerConnector connector = (ServerConnector) factory.build(server, environment.metrics(), name, null);
        connector.getContainedBeans(HttpConnectionFactory.class).forEach(handlers::limitConnectionsOf);
        try {
            connector.open(socket);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.addConnector(connector);
        return connector;
    }

    /** Dropwizard reads only key stores, so it is handed the PEM files as a context. It asks again at each reload. */
    private static HttpConnectorFactory https(ServerCertificate certificate) {
        HttpsConnectorFactory factory = new HttpsConnectorFactory() {
            @Override
            protected SslContextFactory.Server configureSslContextFactory(SslContextFactory blank) {
                SslContextFactory.Server tls = super.configureSslContextFactory(blank);
                tls.setSslContext(certificate.context());
                return tls;
            }
        };
        // A pinned certificate need not name the host that clients dial.
        factory.setDisableSniHostCheck(true);
        return factory;
    }

    /** Dropwizard's appenders, with a fixed format in place of its own, which has the query and some headers. */
    private static RequestLog buildRequestLog(ServerConfig.RequestLog config, String name) {
        LogbackClassicRequestLogFactory factory = new LogbackClassicRequestLogFactory();
        if (config.appenders() != null) {
            factory.setAppenders(config.appenders());
        }
        return new CustomRequestLog(((CustomRequestLog) factory.build(name)).getWriter(), RequestLogFields.FORMAT);
    }
}
