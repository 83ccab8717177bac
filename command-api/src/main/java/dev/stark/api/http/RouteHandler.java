package dev.stark.api.http;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.api.route.Router;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.FairShareLimit;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Takes each HTTP request to its route, through the gate. It returns before the reply, so no thread waits for Kafka. */
final class RouteHandler extends Handler.Abstract {
    private static final Duration BODY_PATIENCE = Duration.ofSeconds(15);
    /** A tar may be made as it is sent. */
    private static final Duration STREAM_PATIENCE = Duration.ofSeconds(30);

    private static final int MAX_REPLY_BYTES_IN_FLIGHT = 96 * 1024 * 1024;

    private final FairShareLimit replyBytes = new FairShareLimit(MAX_REPLY_BYTES_IN_FLIGHT);
    private final CallerConnections connections;
    private final Router router;
    private final RequestPipeline gate;
    private final UnauthenticatedConnections strangers;

    RouteHandler(
            List<Route> routes,
            RequestPipeline gate,
            UnauthenticatedConnections strangers,
            CallerConnections connections) {
        this.connections = connections;
        this.router = new Router(routes);
        this.gate = gate;
        this.strangers = strangers;
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // Every failure becomes a reply.
    public boolean handle(Request request, Response response, Callback callback) {
        // A silent caller is timed out in a read or a write. While the server is the silent one, it may wait.
        request.addIdleTimeoutListener(timeout -> false);
        Exchange exchange = new Exchange(request, response, callback);
        answer(request, response, exchange).thenAccept(exchange::send).exceptionally(failure -> {
            exchange.send(RequestPipeline.explain(failure));
            return null;
        });
        return true;
    }

    private CompletableFuture<Reply> answer(Request request, Response response, Exchange exchange) {
        Router.Match match = router.find(requireNonNullElse(request.getHttpURI().getDecodedPath(), "*"))
                .orElse(null);
        if (match == null) {
            return refuse(404);
        }
        Route route = match.routes().get(request.getMethod().equals("HEAD") ? "GET" : request.getMethod());
        if (route == null) {
            response.getHeaders()
                    .put(
                            HttpHeader.ALLOW,
                            String.join(", ", new TreeSet<>(match.routes().keySet())));
            return refuse(405);
        }
        RequestLogFields.setRoute(request, route.name());
        Map<String, List<String>> query;
        try {
            query = Router.parseQuery(request.getHttpURI().getQuery());
        } catch (IllegalArgumentException e) {
            return refuse(400);
        }
        EndPoint connection = request.getConnectionMetaData().getConnection().getEndPoint();
        PacedRequest paced =
                new PacedRequest(request, route.maxBodyBytes() == Route.STREAMED ? STREAM_PATIENCE : BODY_PATIENCE);
        return gate.answer(route, new IncomingHttpRequest(paced, match.parameters(), query, caller -> {
            RequestLogFields.setCaller(request, caller);
            // One that is refused stays a stranger's, and so is closed when room is needed.
            if (!connections.assign(connection, caller)) {
                throw Refusal.busy("connections");
            }
            strangers.release(connection);
            exchange.chargeTo(replyBytes, caller);
        }));
    }

    private static CompletableFuture<Reply> refuse(int status) {
        return CompletableFuture.completedFuture(Reply.ofStatus(status));
    }
}
