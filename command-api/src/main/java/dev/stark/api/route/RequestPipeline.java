package dev.stark.api.route;

import dev.stark.api.access.Access;
import dev.stark.api.access.Authenticator;
import dev.stark.api.access.Caller;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.events.concurrent.FairShareLimit;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.cluster.RequestRefused;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What every request passes before its handler: the server's health, the caller's token, and the limits on load. */
public final class RequestPipeline {
    /** Whether the server is in a state to answer. */
    public interface Availability {
        /** Asked before the caller is known. */
        Optional<Refusal> whyNot(Route route);

        /** Why a part of the server has stopped for good. It can name a namespace. */
        Optional<String> failure();

        /** Why this route is closed while the log is damaged. It can name a namespace. */
        Optional<String> damageAgainst(Route route);
    }

    /** Is told of each reply. */
    public interface Meter {
        void request(String door, String route, int status, long startNanos);
    }

    static final int MAX_CALLS = 3072;
    static final int MAX_BODY_BYTES_IN_FLIGHT = 96 * 1024 * 1024;

    private static final Logger LOG = LoggerFactory.getLogger(RequestPipeline.class);

    private final WritePositions positions;
    private final Meter meter;
    private final Availability health;
    private final Authenticator authenticator;
    private final RefusalLog refusals;
    private final FairShareLimit calls = new FairShareLimit(MAX_CALLS);
    private final FairShareLimit bodyBytes = new FairShareLimit(MAX_BODY_BYTES_IN_FLIGHT);

    public RequestPipeline(
            Availability health,
            Authenticator authenticator,
            RefusalLog refusals,
            WritePositions positions,
            Meter meter) {
        this.positions = positions;
        this.meter = meter;
        this.refusals = refusals;
        this.health = health;
        this.authenticator = authenticator;
    }

    /** Never fails: a refusal is a reply too. The position comes first, as the write that it marks may have made the token. */
    public CompletableFuture<Reply> answer(Route route, IncomingRequest request) {
        long start = System.nanoTime();
        CompletableFuture<Void> caughtUp = health.whyNot(route)
                .map(CompletableFuture::<Void>failedFuture)
                .orElseGet(() -> positions.reached(request.header(Link.POSITION_HEADER)));
        return caughtUp.thenComposeAsync(
                        nothing -> handle(route, request), caughtUp.isDone() ? Runnable::run : request.threads())
                .exceptionally(RequestPipeline::explain)
                .whenComplete((reply, never) -> meter.request(request.door(), route.name(), reply.status(), start));
    }

    /** Waits for the calls that have begun, as long as a write may take. Streams are not waited for. */
    public void awaitQuiet() throws InterruptedException {
        calls.awaitUnused(Sender.PATIENCE);
    }

    public static Reply explain(Throwable failure) {
        Throwable cause = Refusal.causeOf(failure);
        if (cause instanceof Refusal refusal) {
            return Reply.of(refusal);
        }
        UUID id = UUID.randomUUID();
        LOG.error("Request failed: {}", id, cause);
        return Reply.of(
                new Refusal(500, "INTERNAL_ERROR", "the request failed; the server's log has the cause under " + id));
    }

    private CompletableFuture<Reply> handle(Route route, IncomingRequest request) {
        Deque<Runnable> cleanUp = new ArrayDeque<>();
        Call call;
        try {
            call = new Call(
                    route.method(),
                    request,
                    authenticate(route, request),
                    authenticator.fingerprintsFor(request.header("Authorization")));
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
        cleanUp.push(call::close);
        return CompletableFuture.completedFuture(call)
                .thenCompose(admitted -> run(route, request, call, cleanUp))
                .thenApply(reply -> reply.onlyWhileAllowed(call.caller()).at(positions.of(call.written())))
                .whenComplete((answer, failure) -> cleanUp.forEach(Runnable::run))
                .exceptionallyCompose(failure -> CompletableFuture.allOf(
                                record(route, call, failure), drain(route, request, call.caller(), failure))
                        .thenCompose(recorded -> CompletableFuture.failedFuture(failure)));
    }

    private Caller authenticate(Route route, IncomingRequest request) {

        Caller caller = authenticator.authenticate(route.access(), request.header("Authorization"));
        if (route.access() != Access.ANYONE) {
            request.authenticated(caller.id());
        }
        health.failure()
                .filter(any -> route.needsHealth() && route.access() != Access.ANYONE)
                .ifPresent(failure -> {
                    throw Refusal.tryElsewhere(
                            caller.token().isPresent() && caller.seesAll()
                                    ? failure
                                    : "a part of the server has stopped");
                });
        health.damageAgainst(route).ifPresent(damage -> {
            throw Refusal.unavailable(
                    caller.token().isPresent() && caller.seesAll()
                            ? damage
                            : "the log is damaged, so no write is taken; tell an admin");
        });
        return caller;
    }

    private CompletableFuture<Reply> run(Route route, IncomingRequest request, Call call, Deque<Runnable> cleanUp) {
        admit(route, call.caller(), cleanUp);
        call.caller().require(route.access());
        if (route.method().equals("GET")) {
            return route.handler().apply(call);
        }
        if (route.maxBodyBytes() == Route.STREAMED) {
            call.refuseStrays(route);
            return route.handler().apply(call);
        }
        RequestBody body =
                new RequestBody(route.maxBodyBytes(), bodyBytes, call.caller().id());
        cleanUp.push(body::close);
        return body.readFrom(request).thenCompose(content -> {
            call.setBody(content);
            call.refuseStrays(route);
            return route.handler().apply(call);
        });
    }

    /**
     * Reads and drops the rest of a refused body, with no permit and no thread. Many clients read no reply until they have
     * sent all, and would see only a broken connection.
     */
    private static CompletableFuture<?> drain(Route route, IncomingRequest request, Caller caller, Throwable failure) {
        boolean streamed = route.maxBodyBytes() == Route.STREAMED;
        if (!streamed && !(Refusal.causeOf(failure) instanceof Refusal refusal && refusal.status() == 429)) {
            return CompletableFuture.allOf();
        }
        AtomicLong room = new AtomicLong(streamed ? Long.MAX_VALUE : route.maxBodyBytes());
        return request.readBody(piece -> room.addAndGet(-piece.remaining()) >= 0
                        && caller.lapse().get().isEmpty())
                .exceptionally(gone -> null);
    }

    /** Of reads, only those that were forbidden are worth a record. */
    private CompletableFuture<?> record(Route route, Call call, Throwable failure) {
        return Refusal.causeOf(failure) instanceof Refusal refusal
                        && (refusal.status() == 403 || !route.method().equals("GET"))
                ? refusals.record(
                        call.caller(),
                        call.streamForRecord(),
                        new RequestRefused(
                                route.name(),
                                call.subject()
                                        .map(name -> route.kind() + "/" + name)
                                        .orElse(""),
                                refusal.code(),
                                call.forbiddenNamespace()),
                        refusal)
                : CompletableFuture.allOf();
    }

    /** The reads that show what is wrong with a server are wanted most when it is full. */
    private void admit(Route route, Caller caller, Deque<Runnable> cleanUp) {
        if (route.access() != Access.ANYONE
                && (route.needsHealth() || !route.method().equals("GET"))) {
            if (!calls.tryTake(caller.id(), 1)) {
                throw Refusal.busy("requests");
            }
            cleanUp.push(() -> calls.giveBack(caller.id(), 1));
        }
    }
}
