package dev.stark.api.http;

import dev.stark.api.gateway.Gateway;
import dev.stark.api.gateway.NodeTasks;
import dev.stark.api.gateway.PeerSession;
import dev.stark.events.kafka.StartupException;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.Link;
import io.dropwizard.core.server.AbstractServerFactory;
import io.dropwizard.core.setup.Environment;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.ContainerRequestContext;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;
import org.glassfish.jersey.server.ServerProperties;
import org.glassfish.jersey.server.model.Resource;

/** Dropwizard on one socket: the routes and the node link. It has no admin port, request log or compression. */
public final class HttpFront extends AbstractServerFactory implements AutoCloseable {
    private static final int MAX_CONNECTIONS = 10_000;
    private static final Duration IDLE = Duration.ofSeconds(30);

    /** A call is over a moment before its reply has left. */
    private static final Duration LAST_REPLIES = Duration.ofMillis(100);

    private final Listener listener;
    private final Optional<Gateway> gateway;
    private final NodeTasks tasks;
    private final Strangers strangers = new Strangers();
    private final Server server;

    public HttpFront(Listener listener, List<Route> routes, Gate gate, Optional<Gateway> gateway, NodeTasks tasks) {
        this.tasks = tasks;
        this.listener = listener;
        this.gateway = gateway;
        setRegisterDefaultExceptionMappers(false);
        setMinThreads(4);
        setMaxThreads(64);
        Environment environment = new Environment("stark");
        environment.jersey().property(ServerProperties.WADL_FEATURE_DISABLE, true);
        // Replies are byte arrays or streams, and a stream must not wait in a buffer.
        environment.jersey().property(ServerProperties.OUTBOUND_CONTENT_LENGTH_BUFFER, 0);
        environment.jersey().register(Endpoint.Unrouted.class);
        routes.forEach(route -> environment.jersey().getResourceConfig().registerResources(resource(route, gate)));
        server = build(environment);
    }

    @Override
    public void configure(Environment environment) {}

    @Override
    public Server build(Environment environment) {
        Server built = buildServer(environment.lifecycle(), createThreadPool(environment.metrics()));
        built.setStopAtShutdown(false);
        built.setStopTimeout(0);
        built.setErrorHandler(HttpFront::answerError);
        built.addConnector(connector(built));
        built.addBean(new org.eclipse.jetty.server.NetworkConnectionLimit(MAX_CONNECTIONS, built));
        Handler api = createAppServlet(
                built,
                environment.jersey(),
                environment.getObjectMapper(),
                environment.getValidator(),
                environment.getApplicationContext(),
                environment.getJerseyServletContainer(),
                environment.metrics());
        WebSocketUpgradeHandler link = WebSocketUpgradeHandler.from(built, container -> {
            gateway.ifPresent(nodes -> container.addMapping(Link.SOCKET_PATH, (request, response, callback) -> {
                // Compressed frames would let a caller who has proved nothing make the server inflate them.
                response.setExtensions(List.of());
                return nodes.newSession();
            }));
            container.addMapping(PeerSession.PATH, (request, response, callback) -> {
                Optional<PeerSession> session = tasks.forPeer(
                        request.getHeaders().get(HttpHeader.AUTHORIZATION),
                        Request.extractQueryParameters(request).getValue("node"));
                if (session.isEmpty()) {
                    Response.writeError(request, response, callback, 401);
                }
                return session.orElse(null);
            });
        });
        link.setHandler(new Handler.Wrapper(api) {
            @Override
            public boolean handle(Request request, Response response, Callback callback) throws Exception {
                if (request.getMethod().equals("OPTIONS")) {
                    // Jersey would answer it by itself, to anyone.
                    response.setStatus(405);
                    return answerError(request, response, callback);
                }
                org.eclipse.jetty.io.EndPoint endPoint =
                        request.getConnectionMetaData().getConnection().getEndPoint();
                request.setAttribute(
                        Endpoint.CONNECTION,
                        new Endpoint.Socket(endPoint, built.getThreadPool(), () -> strangers.release(endPoint)));
                return super.handle(request, response, callback);
            }
        });
        built.setHandler(link);
        return built;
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

    private ServerConnector connector(Server owner) {
        HttpConfiguration http = new HttpConfiguration();
        http.setSendServerVersion(false);
        HttpConnectionFactory plain = new HttpConnectionFactory(http);
        plain.addEventListener(strangers);
        ServerConnector connector;
        if (listener.tls().isPresent()) {
            // A pinned certificate need not name the host that clients dial.
            http.addCustomizer(new SecureRequestCustomizer(false));
            SslContextFactory.Server tls = new SslContextFactory.Server();
            tls.setSslContext(listener.tls().get());
            connector = new ServerConnector(owner, 1, 1, new SslConnectionFactory(tls, plain.getProtocol()), plain);
        } else {
            connector = new ServerConnector(owner, 1, 1, plain);
        }
        connector.setIdleTimeout(IDLE.toMillis());
        try {
            connector.open(listener.socket());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return connector;
    }

    private static Resource resource(Route route, Gate gate) {
        try {
            Method handle = Endpoint.class.getMethod("handle", ContainerRequestContext.class, AsyncResponse.class);
            Resource.Builder resource = Resource.builder(route.template());
            resource.addMethod(route.method())
                    .suspended(AsyncResponse.NO_TIMEOUT, TimeUnit.SECONDS)
                    .handledBy(new Endpoint(route, gate), handle);
            return resource.build();
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
    }

    private static boolean answerError(Request request, Response response, Callback callback) {
        response.getHeaders().put(HttpHeader.CONTENT_TYPE, "application/json");
        response.write(
                true,
                ByteBuffer.wrap(Json.bytes(Reply.ofStatus(response.getStatus()).envelope())),
                callback);
        return true;
    }
}
