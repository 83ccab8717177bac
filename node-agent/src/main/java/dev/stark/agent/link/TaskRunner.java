package dev.stark.agent.link;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.pod.LogBuffer;
import dev.stark.agent.pod.Pods;
import dev.stark.agent.process.InteractiveProcess;
import dev.stark.agent.process.ProcessTable;
import dev.stark.agent.stream.ProcessStream;
import dev.stark.agent.stream.SocketStream;
import dev.stark.agent.volume.TarReader;
import dev.stark.agent.volume.TarWriter;
import dev.stark.agent.volume.VolumeStore;
import dev.stark.domain.decision.Rejections;
import dev.stark.protocol.ExecOutput;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.UsageView;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.Link;
import dev.stark.protocol.link.Task;
import dev.stark.protocol.link.TaskException;
import dev.stark.schemas.pod.Interaction;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Does what the server asks over channels, each task on a thread of its own. */
public final class TaskRunner {
    private static final Logger LOG = LoggerFactory.getLogger(TaskRunner.class);
    private static final Duration USAGE_SAMPLE = Duration.ofMillis(500);
    private static final Duration OUTPUT_POLL = Duration.ofMillis(5);

    private final Pods pods;
    private final VolumeStore volumes;

    public TaskRunner(Pods pods, VolumeStore volumes) {
        this.pods = pods;
        this.volumes = volumes;
    }

    void start(Task task, Channel channel) {
        Thread thread = new Thread(() -> run(task, channel), "stark-task");
        thread.setDaemon(true);
        thread.start();
    }

    private void run(Task task, Channel channel) {
        try {
            perform(task, channel);
            channel.end();
        } catch (TaskException e) {
            channel.abort(e.status(), String.valueOf(e.getMessage()));
        } catch (IOException e) {
            channel.abort(503, "on the node, " + PrivateFiles.reason(e));
        } catch (InterruptedException | RuntimeException e) {
            LOG.error("A task failed", e);
            channel.abort(503, "the task failed on the node; see its log");
        } finally {
            channel.close();
        }
    }

    private void perform(Task task, Channel channel) throws IOException, InterruptedException {
        if (task instanceof Task.Logs logs) {
            LogBuffer buffer = pods.output(logs.podId(), logs.container(), logs.previous());
            channel.accept(0);
            buffer.writeTo(channel.out(), logs.tail(), logs.follow() && !logs.previous());
        } else if (task instanceof Task.Exec exec) {
            exec(exec, channel);
        } else if (task instanceof Task.InteractiveExec exec) {
            execWithInput(exec, channel);
        } else if (task instanceof Task.Attach attach) {
            pods.attach(attach.podId()).serve(channel);
        } else if (task instanceof Task.Connect connect) {
            SocketStream.serve(pods.connect(connect.podId(), connect.port()), channel);
        } else if (task instanceof Task.Usage) {
            usage(channel);
        } else if (task instanceof Task.Download download) {
            download(download, channel);
        } else if (task instanceof Task.Upload upload) {
            upload(upload, channel);
        } else if (task instanceof Task.Purge purge) {
            Path data = pods.whileUnmounted(purge.volume(), () -> {
                volumes.requireSame(purge);
                return purge.dryRun() ? volumes.rehearseTakeOut(purge.volume()) : volumes.takeOut(purge.volume());
            });
            channel.accept(0);
            PrivateFiles.deleteTree(data);
        } else {
            throw new TaskException(409, "the node's agent is too old for this; upgrade it");
        }
    }

    /** Polls, so that a child left in the background with the pipes open does not hold the caller up. */
    private void exec(Task.Exec exec, Channel channel) throws IOException, InterruptedException {
        try (Pods.Entered entered = pods.enter(exec.podId(), exec.container(), exec.command())) {
            Process process = entered.process();
            channel.accept(0);
            Instant lastSent = Instant.now();
            while (!channel.isAborted()) {
                boolean alive = process.isAlive();
                String stdout = available(process.getInputStream());
                String stderr = available(process.getErrorStream());
                if (stdout != null || stderr != null || Instant.now().isAfter(lastSent.plus(Link.STREAM_BEAT))) {
                    JsonLines.write(new ExecOutput(stdout, stderr, null), channel.out());
                    channel.out().flush();
                    lastSent = Instant.now();
                } else if (alive) {
                    Thread.sleep(OUTPUT_POLL.toMillis());
                } else {
                    JsonLines.write(new ExecOutput(null, null, process.exitValue()), channel.out());
                    return;
                }
            }
        }
    }

    private void execWithInput(Task.InteractiveExec exec, Channel channel) throws IOException, InterruptedException {
        TerminalSize size = exec.terminal();
        Interaction input =
                size == null ? new Interaction(false, 0, 0) : new Interaction(true, size.columns(), size.rows());
        try (Pods.Entered entered = pods.enter(exec.podId(), exec.container(), exec.command(), input)) {
            ProcessStream.serve((InteractiveProcess) entered.process(), channel);
        }
    }

    private static @Nullable String available(InputStream stream) throws IOException {
        int count = Math.min(stream.available(), 32 * 1024);
        return count == 0 ? null : Base64.getEncoder().encodeToString(stream.readNBytes(count));
    }

    private void usage(Channel channel) throws IOException, InterruptedException {
        channel.accept(0);
        Map<UUID, List<Long>> roots = ProcessTable.isAvailable() ? pods.rootProcesses() : Map.of();
        long start = System.nanoTime();
        ProcessTable before = new ProcessTable();
        Thread.sleep(USAGE_SAMPLE.toMillis());
        long millis = Duration.ofNanos(System.nanoTime() - start).toMillis();
        ProcessTable after = new ProcessTable();
        for (Map.Entry<UUID, List<Long>> pod : roots.entrySet()) {
            long cpu = pod.getValue().stream()
                    .mapToLong(root -> Math.max(0, after.cpuMillis(root) - before.cpuMillis(root)))
                    .sum();
            long memory = pod.getValue().stream().mapToLong(after::memoryBytes).sum();
            JsonLines.write(new UsageView(pod.getKey(), cpu * 1000 / millis, memory), channel.out());
        }
    }

    /** A download lasts as long as its reader likes, so it checks at each write that the directory is still its volume's. */
    private void download(Task.Download download, Channel channel) throws IOException {
        volumes.requireSame(download);
        Path directory = volumes.open(download.volume());
        channel.accept(TarWriter.estimate(directory));
        TarWriter.write(directory, new FilterOutputStream(channel.out()) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                volumes.requireSame(download);
                out.write(bytes, offset, length);
            }
        });
    }

    /** Unpacks beside the volume and swaps at the end, so a refused or broken upload changes nothing. */
    private void upload(Task.Upload upload, Channel channel) throws IOException, InterruptedException {
        Path incoming = volumes.newWorkPath();
        pods.whileUnmounted(upload.volume(), () -> requireReplaceable(upload));
        channel.accept(0);
        try {
            TarReader.unpack(channel.in(), incoming);
            PrivateFiles.deleteTree(pods.whileUnmounted(upload.volume(), () -> {
                requireReplaceable(upload);
                return volumes.swapIn(upload.volume(), incoming);
            }));
        } finally {
            PrivateFiles.deleteTree(incoming);
        }
    }

    private Path requireReplaceable(Task.Upload upload) throws IOException {
        volumes.requireSame(upload);
        Path directory = volumes.open(upload.volume());
        try (Stream<Path> entries = Files.list(directory)) {
            if (!upload.replace() && entries.findAny().isPresent()) {
                throw new TaskException(
                        409,
                        "volume " + Rejections.quote(upload.volume())
                                + " is not empty; pass --replace to erase what it holds");
            }
        }
        return directory;
    }
}
