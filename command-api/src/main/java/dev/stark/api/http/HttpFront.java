package dev.stark.api.http;

import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.gateway.Gateway;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.PeerSession;
import dev.stark.protocol.link.Link;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** Jetty on one socket: the routes and the node link. It has no admin port, request log or compression. */
public final class HttpFront implements AutoCloseable {
    /** None waits for a caller or for Kafka, and more would only take the cores from the decider. */
    private static final int MAX_THREADS = Math.max(12, 4 * Runtime.getRuntime().availableProcessors());

    /** With the callers' and the strangers' at their limits, there is still room for every node. */
    private static final int MAX_CONNECTIONS = 12_500;

    private static final Duration IDLE = Duration.ofSeconds(30);

    /** A call is over a moment before its reply has left. */
    private static final Duration LAST_REPLIES = Duration.ofMillis(100);

    private final UnauthenticatedConnections strangers = new UnauthenticatedConnections();
    private final CallerConnections connections = new CallerConnections();
    private final Server server = new Server(new org.eclipse.jetty.util.thread.QueuedThreadPool(MAX_THREADS, 4));

    public HttpFront(
            Listener listener, List<Route> routes, RequestPipeline gate, Optional<Gateway> gateway, NodeTasks tasks) {
        server.setStopTimeout(0);
        server.setErrorHandler((request, response, callback) -> {
            new Exchange(request, response, callback).send(Reply.ofStatus(response.getStatus()));
            return true;
        });
        server.addConnector(connector(listener));
        server.addBean(new org.eclipse.jetty.server.NetworkConnectionLimit(MAX_CONNECTIONS, server));
        WebSocketUpgradeHandler link = WebSocketUpgradeHandler.from(server, container -> {
            gateway.ifPresent(nodes -> container.addMapping(Link.SOCKET_PATH, (request, response, callback) -> {
                // Compressed frames would let a caller who has proved nothing make the server inflate them.
                response.setExtensions(List.of());
                return nodes.newSession();
            }));
            container.addMapping(PeerSession.PATH, (request, response, callback) -> {
                Optional<PeerSession> session = tasks.forPeer(
                        request.getHeaders().get(HttpHeader.AUTHORIZATION),
                        Request.extractQueryParameters(request).getValue("node"),
                        Request.extractQueryParameters(request).getValue("caller"));
                if (session.isEmpty()) {
                    Response.writeError(request, response, callback, 401);
                }
                return session.orElse(null);
            });
        });
        link.setHandler(new RouteHandler(routes, gate, strangers, connections));
        server.setHandler(link);
    }

    public void start() {
        try {
            server.start();
        } catch (Exception e) {
            throw new StartupException("the HTTP server cannot start: " + e.getMessage(), e);
        }
    }

    @Override
    public void close() {
        try {
            Thread.sleep(LAST_REPLIES.toMillis());
            server.stop();
        } catch (Exception e) {
            throw new IllegalStateException("the HTTP server did not stop", e);
        }
    }

    private ServerConnector connector(Listener listener) {
        HttpConfiguration http = new HttpConfiguration();
        http.setSendServerVersion(false);
        // The cache takes 100 KB for each connection, so the most that are allowed would fill the heap.
        http.setHeaderCacheSize(0);
        HttpConnectionFactory plain = new HttpConnectionFactory(http);
        plain.addEventListener(strangers);
        plain.addEventListener(connections);
        ServerConnector connector;
        if (listener.tls().isPresent()) {
            // A pinned certificate need not name the host that clients dial.
            http.addCustomizer(new SecureRequestCustomizer(false));
            SslContextFactory.Server tls = new SslContextFactory.Server();
            tls.setSslContext(listener.tls().get());
            connector = new ServerConnector(server, 1, 1, new SslConnectionFactory(tls, plain.getProtocol()), plain);
        } else {
            connector = new ServerConnector(server, 1, 1, plain);
        }
        connector.setIdleTimeout(IDLE.toMillis());
        try {
            connector.open(listener.socket());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return connector;
    }
}
