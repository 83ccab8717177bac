package dev.stark.api.http;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Access;
import dev.stark.api.access.Authenticator;
import dev.stark.api.health.Health;
import dev.stark.api.intake.Refusal;
import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.Plaintext;
import dev.stark.schemas.log.Actor;
import jakarta.ws.rs.container.ContainerRequestContext;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/** What every request passes before its handler: the server's health, the caller's token, and the limits on load. */
public final class Gate {
    static final int MAX_CALLS = 2048;
    static final int MAX_BODY_BYTES_IN_FLIGHT = 64 * 1024 * 1024;

    private final Health health;
    private final Authenticator authenticator;
    private final Semaphore calls = new Semaphore(MAX_CALLS);
    private final Semaphore bodyBytes = new Semaphore(MAX_BODY_BYTES_IN_FLIGHT);

    public Gate(Health health, Authenticator authenticator) {
        this.health = health;
        this.authenticator = authenticator;
    }

    CompletableFuture<Reply> handle(Route route, ContainerRequestContext request) {
        Deque<Runnable> cleanUp = new ArrayDeque<>();
        CompletableFuture<Reply> reply;
        try {
            reply = route.handler().apply(admit(route, request, cleanUp));
        } catch (RuntimeException e) {
            reply = CompletableFuture.failedFuture(e);
        }
        return reply.whenComplete((answer, failure) -> cleanUp.forEach(Runnable::run));
    }

    private Call admit(Route route, ContainerRequestContext request, Deque<Runnable> cleanUp) {
        if (route.access() == Access.ANYONE) {
            return new Call(request, authenticator.authenticate(route.access(), null), Plaintext.owning(new byte[0]));
        }
        if (!health.admits(route.access())) {
            throw Refusal.starting();
        }
        Actor actor = authenticator.authenticate(route.access(), request.getHeaderString("Authorization"));
        health.failure().ifPresent(failure -> {
            throw Refusal.unavailable(failure);
        });
        reserve(calls, 1, cleanUp);
        Call call = new Call(request, actor, readBody(route, request, cleanUp));
        cleanUp.push(call::close);
        if (!route.method().equals("GET")) {
            call.refuseStrays(route);
        }
        return call;
    }

    private Plaintext readBody(Route route, ContainerRequestContext request, Deque<Runnable> cleanUp) {
        if (route.maxBodyBytes() == Route.STREAMED) {
            return Plaintext.owning(new byte[0]);
        }
        boolean chunked = request.getHeaderString("Transfer-Encoding") != null;
        long declared = Long.parseLong(requireNonNullElse(request.getHeaderString("Content-Length"), "0"));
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
                reserve(bodyBytes, room - length, cleanUp);
                try (Plaintext smaller = Plaintext.owning(buffer)) {
                    buffer = Arrays.copyOf(smaller.reveal(), room);
                }
                length += request.getEntityStream().readNBytes(buffer, length, room - length);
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

    private static Refusal tooLarge(Route route) {
        Faults faults = new Faults();
        faults.tooLarge("body", "may have at most " + route.maxBodyBytes() + " bytes");
        return Refusal.of(faults.rejection().orElseThrow());
    }

    private static void reserve(Semaphore limit, int amount, Deque<Runnable> cleanUp) {
        if (!limit.tryAcquire(amount)) {
            throw Refusal.ofStatus(429, "the server has too much in flight; try again in a second");
        }
        cleanUp.push(() -> limit.release(amount));
    }
}
