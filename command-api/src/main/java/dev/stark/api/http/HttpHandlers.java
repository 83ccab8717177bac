package dev.stark.api.http;

import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.gateway.Gateway;
import dev.stark.gateway.task.NodeTasks;
import dev.stark.gateway.task.PeerSession;
import dev.stark.protocol.link.Link;
import java.util.List;
import java.util.Optional;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** What the server puts behind its connectors. The limits on connections are shared by the application port and the admin port. */
public final class HttpHandlers {
    private final UnauthenticatedConnections unauthenticated = new UnauthenticatedConnections();
    private final CallerConnections connections = new CallerConnections();
    private final RouteHandler application;
    private final RouteHandler admin;
    private final Optional<Gateway> gateway;
    private final NodeTasks tasks;

    public HttpHandlers(
            List<Route> routes,
            List<Route> adminRoutes,
            RequestPipeline pipeline,
            Optional<Gateway> gateway,
            NodeTasks tasks) {
        this.application = new RouteHandler(routes, pipeline, unauthenticated, connections);
        this.admin = new RouteHandler(adminRoutes, pipeline, unauthenticated, connections);
        this.gateway = gateway;
        this.tasks = tasks;
    }

    /** The routes, and the WebSockets of nodes and of other servers. */
    public Handler application(Server server) {
        WebSocketUpgradeHandler sockets = WebSocketUpgradeHandler.from(server, container -> {
            gateway.ifPresent(nodes -> container.addMapping(Link.SOCKET_PATH, (request, response, callback) -> {
                RequestLogFields.setRoute(request, "GET " + Link.SOCKET_PATH);
                // Compressed frames would let a caller who has proved nothing make the server inflate them.
                response.setExtensions(List.of());
                return nodes.newSession();
            }));
            container.addMapping(PeerSession.PATH, (request, response, callback) -> {
                RequestLogFields.setRoute(request, "GET " + PeerSession.PATH);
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
        sockets.setHandler(application);
        return sockets;
    }

    public Handler admin() {
        return admin;
    }

    /** Answers what Jetty itself refuses. Its own error page would quote the request. */
    public Request.Handler errors() {
        return (request, response, callback) -> {
            new Exchange(request, response, callback).send(Reply.ofStatus(response.getStatus()));
            return true;
        };
    }

    public void limitConnectionsOf(HttpConnectionFactory connector) {
        connector.addEventListener(unauthenticated);
        connector.addEventListener(connections);
    }
}
