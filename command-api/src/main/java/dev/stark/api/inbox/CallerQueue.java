package dev.stark.api.inbox;

import static java.util.Objects.requireNonNullElse;

import dev.stark.events.concurrent.FairShareLimit;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/**
 * One caller's unfinished records, which are carried out a batch at a time. Those with the same key or the same id go in
 * their order, and all others at once. Past the caller's share of memory only a record's place is kept, and it is read
 * again when its turn comes. It belongs to the reader's thread.
 */
final class CallerQueue {
    static final int BATCH = 256;
    private static final int OVERHEAD_BYTES_OF_A_REQUEST = 2048;
    private static final Duration PAUSE = Duration.ofMillis(500);

    /** Where a record is. */
    record Place(TopicPartition partition, long offset) {
        static Place of(ConsumerRecord<?, ?> record) {
            return new Place(new TopicPartition(record.topic(), record.partition()), record.offset());
        }

        @Override
        public String toString() {
            return partition.partition() + "/" + offset;
        }
    }

    private record Opened(Place place, Object key, InboxRequest request, long bytes) {}

    private record Running(Opened record, CompletableFuture<Boolean> finished) {}

    private final String caller;
    private final FairShareLimit records;
    private final FairShareLimit memory;
    private final Consumer<Place> onFinished;
    // From the oldest to the newest: running, opened, onDisk.
    private final List<Running> running = new ArrayList<>();
    private final Deque<Opened> opened = new ArrayDeque<>();
    private final Deque<Place> onDisk = new ArrayDeque<>();
    private CompletableFuture<?> batch = CompletableFuture.allOf();

    CallerQueue(String caller, FairShareLimit records, FairShareLimit memory, Consumer<Place> onFinished) {
        this.caller = caller;
        this.records = records;
        this.memory = memory;
        this.onFinished = onFinished;
    }

    /** Takes over the request, unless the caller has its share of waiting records. */
    boolean offer(ConsumerRecord<String, byte[]> record, InboxRequest request) {
        if (!records.tryTake(caller, 1)) {
            return false;
        }
        if (onDisk.isEmpty() && memory.tryTake(caller, bytesOf(record))) {
            keep(record, request);
        } else {
            request.close();
            onDisk.add(Place.of(record));
        }
        return true;
    }

    /** The place to read again from, if there is nothing else to do. */
    Optional<Place> wanted() {
        return Optional.ofNullable(running.isEmpty() && opened.isEmpty() ? onDisk.peek() : null);
    }

    /** Takes a record that was read again, if it is the next of this caller. False once no more of them are wanted. */
    boolean refill(ConsumerRecord<String, byte[]> record, InboxIntake intake) {
        Place place = Place.of(record);
        if (place.equals(onDisk.peek())) {
            if (opened.size() >= BATCH || !memory.tryTake(caller, bytesOf(record))) {
                return false;
            }
            onDisk.remove();
            intake.open(record).ifPresentOrElse(request -> keep(record, request), () -> {
                memory.giveBack(caller, bytesOf(record));
                finish(place);
            });
        }
        return !onDisk.isEmpty() && onDisk.element().partition().equals(place.partition());
    }

    /** Gives up records that were to be read again, as Kafka has deleted them. */
    void giveUpBefore(TopicPartition partition, long offset) {
        Predicate<Place> gone = place -> place.partition().equals(partition) && place.offset() < offset;
        onDisk.stream().filter(gone).forEach(this::finish);
        onDisk.removeIf(gone);
    }

    /** @param answer completes with false if the record has to be tried again */
    void startBatch(BiFunction<InboxRequest, Place, CompletableFuture<Boolean>> answer) {
        if (!running.isEmpty() || opened.isEmpty()) {
            return;
        }
        CompletableFuture<Boolean> free = CompletableFuture.completedFuture(true);
        Map<Object, CompletableFuture<Boolean>> lines = new HashMap<>();
        while (!opened.isEmpty() && running.size() < BATCH) {
            Opened next = opened.remove();
            CompletableFuture<Boolean> done = lines.getOrDefault(next.key(), free)
                    .thenCombine(lines.getOrDefault(next.request().id(), free), Boolean::logicalAnd)
                    .thenCompose(mayGo -> mayGo
                            ? answer.apply(next.request(), next.place())
                            : CompletableFuture.completedFuture(false));
            lines.put(next.key(), done);
            lines.put(next.request().id(), done);
            running.add(new Running(next, done));
        }
        List<CompletableFuture<Boolean>> all =
                running.stream().map(Running::finished).toList();
        batch = CompletableFuture.allOf(all.toArray(CompletableFuture<?>[]::new))
                .thenCompose(done -> all.stream().allMatch(CompletableFuture::join)
                        ? free
                        : new CompletableFuture<Boolean>()
                                .completeOnTimeout(false, PAUSE.toMillis(), TimeUnit.MILLISECONDS));
    }

    CompletableFuture<?> batch() {
        return batch;
    }

    /** If the batch is over, what it did not finish goes back to the front. */
    void endBatch() {
        if (!batch.isDone()) {
            return;
        }
        for (int i = running.size() - 1; i >= 0; i--) {
            Opened record = running.get(i).record();
            if (running.get(i).finished().join()) {
                release(record);
                finish(record.place());
            } else {
                opened.addFirst(record);
            }
        }
        running.clear();
    }

    boolean isEmpty() {
        return running.isEmpty() && opened.isEmpty() && onDisk.isEmpty();
    }

    /** Leaves what is unfinished to whoever reads the partitions next. */
    @SuppressWarnings("FutureReturnValueIgnored") // Releasing cannot fail.
    void abandon() {
        for (Running one : running) {
            if (one.finished().isDone()
                    && !one.finished().isCompletedExceptionally()
                    && one.finished().join()) {
                onFinished.accept(one.record().place());
            }
            one.finished().whenComplete((finished, failure) -> release(one.record()));
        }
        opened.forEach(this::release);
        records.giveBack(caller, (long) running.size() + opened.size() + onDisk.size());
    }

    private void keep(ConsumerRecord<String, byte[]> record, InboxRequest request) {
        opened.add(
                new Opened(Place.of(record), requireNonNullElse(record.key(), request.id()), request, bytesOf(record)));
    }

    private void release(Opened record) {
        record.request().close();
        memory.giveBack(caller, record.bytes());
    }

    private void finish(Place place) {
        records.giveBack(caller, 1);
        onFinished.accept(place);
    }

    private static long bytesOf(ConsumerRecord<String, byte[]> record) {
        return (long) OVERHEAD_BYTES_OF_A_REQUEST + record.serializedKeySize() + record.serializedValueSize();
    }
}
