package dev.stark.protocol.link;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import dev.stark.protocol.Json;
import java.io.IOException;
import java.time.Duration;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ChannelTest {
    private final AtomicInteger chunksSent = new AtomicInteger();
    private final Channels node = new Channels(frame -> {
        chunksSent.addAndGet(frame instanceof ChannelFrame.Chunk ? 1 : 0);
        this.server.receive(
                (ChannelFrame) Json.parse(Json.bytes(frame), ToServer.class).orElseThrow());
    });
    private final Channels server = new Channels(frame -> node.receive(
            (ChannelFrame) Json.parse(Json.bytes(frame), ToNode.class).orElseThrow()));

    @Test
    void aWriterWaitsForItsReaderAndEveryByteArrives() throws Exception {
        byte[] data = new byte[2_000_000];
        new Random(1).nextBytes(data);
        Channel reader = server.open(1, new Task.Usage());
        Channel writer = node.open(1, new Task.Usage());
        Thread writing = new Thread(new FutureTask<>(() -> {
            writer.out().write(data);
            writer.end();
            return true;
        }));
        writing.start();
        await().until(() -> writing.getState() == Thread.State.TIMED_WAITING);
        assertThat(chunksSent).hasValue(Channel.WINDOW);
        assertThat(reader.in().readAllBytes()).isEqualTo(data);
    }

    @Test
    void oneDirectionMayBeIdleForAsLongAsFramesArrive() throws Exception {
        Channel channel = new Channel(1, frame -> {}, () -> {}, Duration.ofSeconds(1));
        FutureTask<Integer> reading = new FutureTask<>(() -> channel.in().read());
        new Thread(reading).start();

        await().pollInterval(Duration.ofMillis(10))
                .during(Duration.ofMillis(1500))
                .until(() -> {
                    channel.receive(new ChannelFrame.Credit(1));
                    return !reading.isDone();
                });

        assertThatThrownBy(reading::get).hasMessageContaining("made no progress");
    }

    @Test
    void twoWayStreamsLeaveRoomForOtherTasksToo() throws IOException {
        Task connect = new Task.Connect(UUID.randomUUID(), 80);
        for (int id = 0; id < 36; id++) {
            server.open(id, connect);
        }
        assertThatThrownBy(() -> server.open(98, connect)).hasMessageContaining("already has 36");
    }

    @Test
    void aBrokenStreamNeverLooksWhole() throws IOException {
        Channel aborted = server.open(1, new Task.Usage());
        Channel dropped = server.open(2, new Task.Usage());
        node.open(1, new Task.Usage()).abort(409, "it is mounted");
        server.connectionEnded();
        assertThatThrownBy(() -> aborted.in().read()).hasMessage("it is mounted");
        assertThatThrownBy(() -> dropped.in().read()).isInstanceOf(TaskException.class);
    }

    @Test
    void onlySoManyAreOpenAtOnceAndFollowedLogsLeaveRoomForOtherTasks() throws IOException {
        Task follow = new Task.Logs(UUID.randomUUID(), null, 0, false, true);
        for (int id = 0; id < 36; id++) {
            server.open(id, follow);
        }
        assertThatThrownBy(() -> server.open(98, follow)).hasMessageContaining("already has 36");
        for (int id = 36; id < 48; id++) {
            server.open(id, new Task.Usage());
        }
        assertThat(catchThrowableOfType(TaskException.class, () -> server.open(99, new Task.Usage()))
                        .status())
                .isEqualTo(429);
    }
}
