package dev.stark.api.route;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.input.Faults;
import dev.stark.domain.secret.Plaintext;
import dev.stark.events.command.Refusal;
import dev.stark.events.concurrent.FairShareLimit;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;

/** A request's body as it comes in, within the route's limit and its caller's share of the room for bodies. Closing wipes it. */
final class RequestBody implements AutoCloseable {
    private static final int FIRST_ROOM = 4096;

    private final int limit;
    private final FairShareLimit room;
    private final String caller;
    private byte[] buffer = new byte[0];
    private long length;
    private int reserved;
    private boolean crowdedOut;

    RequestBody(int limit, FairShareLimit room, String caller) {
        this.limit = limit;
        this.room = room;
        this.caller = caller;
    }

    /** No thread waits for a slow sender. It fails with a {@link Refusal}. */
    CompletableFuture<Plaintext> readFrom(IncomingRequest request) {
        long declared = Long.parseLong(requireNonNullElse(request.header("Content-Length"), "0"));
        if (declared > limit) {
            return CompletableFuture.failedFuture(tooLarge());
        }
        grow((int) declared);
        if (crowdedOut) {
            return CompletableFuture.failedFuture(Refusal.busy("bodies"));
        }
        return request.readBody(this::add).thenApply(nothing -> {
            if (length > limit) {
                throw tooLarge();
            }
            if (crowdedOut) {
                throw Refusal.busy("bodies");
            }
            return Plaintext.owning(length == buffer.length ? buffer : Arrays.copyOf(buffer, (int) length));
        });
    }

    @Override
    public void close() {
        Arrays.fill(buffer, (byte) 0);
        room.giveBack(caller, reserved);
    }

    private boolean add(ByteBuffer piece) {
        int start = (int) length;
        length += piece.remaining();
        if (length > limit) {
            return false;
        }
        if (length > buffer.length) {
            grow((int) Math.min(limit, Math.max(FIRST_ROOM, length * 2)));
        }
        if (!crowdedOut) {
            piece.get(buffer, start, piece.remaining());
        }
        return !crowdedOut;
    }

    private void grow(int size) {
        // Given back first, so that a caller's only body counts as its first however it grows.
        room.giveBack(caller, reserved);
        crowdedOut = !room.tryTake(caller, size);
        reserved = crowdedOut ? 0 : size;
        if (!crowdedOut) {
            try (Plaintext smaller = Plaintext.owning(buffer)) {
                buffer = Arrays.copyOf(smaller.reveal(), size);
            }
        }
    }

    private Refusal tooLarge() {
        Faults faults = new Faults();
        faults.tooLarge("body", "may have at most " + limit + " bytes");
        return Refusal.of(faults.rejection().orElseThrow());
    }
}
