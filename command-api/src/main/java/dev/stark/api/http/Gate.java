package dev.stark.api.http;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.access.Authenticator;
import dev.stark.api.access.Caller;
import dev.stark.api.health.Health;
import dev.stark.api.health.Meters;
import dev.stark.api.intake.Refusal;
import dev.stark.api.intake.RefusalLog;
import dev.stark.api.intake.Sender;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.Plaintext;
import dev.stark.protocol.link.Link;
import dev.stark.schemas.cluster.RequestRefused;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What every request passes before its handler: the server's health, the caller's token, and the limits on load. */
public final class Gate {
    static final int MAX_CALLS = 2048;
    static final int MAX_BODY_BYTES_IN_FLIGHT = 64 * 1024 * 1024;

    private static final Logger LOG = LoggerFactory.getLogger(Gate.class);

    private final Positions positions;
    private final Meters meters;
    private final Health health;
    private final Authenticator authenticator;
    private final RefusalLog refusals;
    private final Semaphore calls = new Semaphore(MAX_CALLS);
    private final Semaphore bodyBytes = new Semaphore(MAX_BODY_BYTES_IN_FLIGHT);

    public Gate(Health health, Authenticator authenticator, RefusalLog refusals, Positions positions, Meters meters) {
        this.positions = positions;
        this.meters = meters;
        this.refusals = refusals;
        this.health = health;
        this.authenticator = authenticator;
    }

    /** Never fails: a refusal is a reply too. The position comes first, as the write that it marks may have made the token. */
    public CompletableFuture<Reply> answer(Route route, Incoming request) {
        long start = System.nanoTime();
        CompletableFuture<Void> caughtUp = health.whyNot(route)
                .map(CompletableFuture::<Void>failedFuture)
                .orElseGet(() -> positions.reached(request.header(Link.POSITION_HEADER)));
        return caughtUp.thenComposeAsync(
                        nothing -> handle(route, request), caughtUp.isDone() ? Runnable::run : request.threads())
                .exceptionally(Gate::explain)
                .whenComplete((reply, never) -> meters.request(request.door(), route.name(), reply.status(), start));
    }

    /** Waits for the calls that have begun, as long as a write may take. Streams are not waited for. */
    public void awaitQuiet() throws InterruptedException {
        if (calls.tryAcquire(MAX_CALLS, Sender.PATIENCE.toMillis(), TimeUnit.MILLISECONDS)) {
            calls.release(MAX_CALLS);
        }
    }

    static Reply explain(Throwable failure) {
        Throwable cause = Refusal.causeOf(failure);
        if (cause instanceof Refusal refusal) {
            return Reply.of(refusal);
        }
        UUID id = UUID.randomUUID();
        LOG.error("Request failed: {}", id, cause);
        return Reply.of(
                new Refusal(500, "INTERNAL_ERROR", "the request failed; the server's log has the cause under " + id));
    }

    private CompletableFuture<Reply> handle(Route route, Incoming request) {
        Deque<Runnable> cleanUp = new ArrayDeque<>();
        Call call;
        try {
            call = new Call(route.method(), request, authenticate(route, request));
            reserve(calls, route.access() == Access.ANYONE ? 0 : 1, cleanUp);
        } catch (RuntimeException e) {
            return CompletableFuture.failedFuture(e);
        }
        cleanUp.push(call::close);
        return CompletableFuture.completedFuture(call)
                .thenCompose(admitted -> run(route, request, call, cleanUp))
                .thenApply(reply -> reply.onlyWhileAllowed(call.caller()).at(positions.of(call.written())))
                .exceptionallyCompose(
                        failure -> CompletableFuture.allOf(record(route, call, failure), drain(route, call))
                                .thenCompose(recorded -> CompletableFuture.failedFuture(failure)))
                .whenComplete((answer, failure) -> cleanUp.forEach(Runnable::run));
    }

    private Caller authenticate(Route route, Incoming request) {

        Caller caller = authenticator.authenticate(route.access(), request.header("Authorization"));
        if (route.access() != Access.ANYONE) {
            request.authenticated();
        }
        health.failure()
                .filter(any -> route.needsHealth() && route.access() != Access.ANYONE)
                .ifPresent(failure -> {
                    throw Refusal.tryElsewhere(
                            caller.token().isPresent() && caller.seesAll()
                                    ? failure
                                    : "a part of the server has stopped");
                });
        return caller;
    }

    private CompletableFuture<Reply> run(Route route, Incoming request, Call call, Deque<Runnable> cleanUp) {
        call.caller().require(route.access());
        if (!route.method().equals("GET")) {
            call.setBody(readBody(route, request, cleanUp));
            call.refuseStrays(route);
        }
        return route.handler().apply(call);
    }

    /** Many clients read no reply until they have sent all, and would see only a broken connection. */
    private static CompletableFuture<?> drain(Route route, Call call) {
        Runnable readOn = () -> {
            try {
                call.streamedBody().transferTo(OutputStream.nullOutputStream());
            } catch (IOException | Refusal e) {
                // The caller has gone or lapsed, and needs no reply.
            }
        };
        return route.maxBodyBytes() == Route.STREAMED
                ? CompletableFuture.runAsync(readOn, task -> new Thread(task, "stark-drain").start())
                : CompletableFuture.allOf();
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

    private Plaintext readBody(Route route, Incoming request, Deque<Runnable> cleanUp) {
        if (route.maxBodyBytes() == Route.STREAMED) {
            return Plaintext.owning(new byte[0]);
        }
        boolean chunked = request.header("Transfer-Encoding") != null;
        long declared = Long.parseLong(requireNonNullElse(request.header("Content-Length"), "0"));
        if (declared > route.maxBodyBytes()) {
            throw tooLarge(route);
        }
        // A body of unknown length is given room as it comes, and the one byte more that shows it to be too long.
        int most = chunked ? route.maxBodyBytes() + 1 : (int) declared;
        byte[] buffer = new byte[0];
        int length = 0;
        try {
            while (length == buffer.length && length < most) {
                int room = chunked ? Math.min(most, Math.max(4096, length * 4)) : most;
                reserveOrSkip(room - length, request, most - length, cleanUp);
                try (Plaintext smaller = Plaintext.owning(buffer)) {
                    buffer = Arrays.copyOf(smaller.reveal(), room);
                }
                length += request.body().readNBytes(buffer, length, room - length);
            }
            if (length > route.maxBodyBytes()) {
                throw tooLarge(route);
            }
            return Plaintext.owning(Arrays.copyOf(buffer, length));
        } catch (IOException e) {
            throw Refusal.invalid("body", "was cut short");
        } finally {
            Arrays.fill(buffer, (byte) 0);
        }
    }

    /** A body that there is no room for is read and dropped, or its sender would see a broken connection and no 429. */
    private void reserveOrSkip(int bytes, Incoming request, int unread, Deque<Runnable> cleanUp) throws IOException {
        try {
            reserve(bodyBytes, bytes, cleanUp);
        } catch (Refusal busy) {
            org.apache.commons.io.IOUtils.copyLarge(request.body(), OutputStream.nullOutputStream(), 0, unread);
            throw busy;
        }
    }

    private static Refusal tooLarge(Route route) {
        Faults faults = new Faults();
        faults.tooLarge("body", "may have at most " + route.maxBodyBytes() + " bytes");
        return Refusal.of(faults.rejection().orElseThrow());
    }

    private static void reserve(Semaphore limit, int amount, Deque<Runnable> cleanUp) {
        if (!limit.tryAcquire(amount)) {
            throw Refusal.busy();
        }
        cleanUp.push(() -> limit.release(amount));
    }
}
