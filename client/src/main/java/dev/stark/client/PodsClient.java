package dev.stark.client;

import dev.stark.protocol.ExecOutput;
import dev.stark.protocol.JsonLines;
import dev.stark.protocol.LogEntry;
import dev.stark.protocol.PodHistoryView;
import dev.stark.protocol.PodView;
import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.UsageView;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Pods. */
public final class PodsClient {
    private final Transport transport;

    PodsClient(Transport transport) {
        this.transport = transport;
    }

    public PodView create(String namespace, Workload workload) {
        return one(new Request("POST", "/api/pods").sending(workload.toJson(namespace)));
    }

    /** @param name no other pod of the namespace that is meant to run may have it */
    public PodView create(String namespace, String name, Workload workload) {
        return one(new Request("POST", "/api/pods")
                .sending(workload.toJson(namespace).put("name", name)));
    }

    public PodView get(UUID id) {
        return one(new Request("GET", "/api/pods/%s", id));
    }

    /** @param namespace null for all */
    public List<PodView> list(@Nullable String namespace) {
        return transport.many(new Request("GET", "/api/pods").in(namespace), "pods", PodView.class);
    }

    /** @param force kill it without a grace period */
    public PodView stop(UUID id, boolean force) {
        return one(new Request("DELETE", "/api/pods/%s", id).with("force", force));
    }

    /** Removes a finished pod's record, and with it its logs. Its events stay. */
    public void remove(UUID id) {
        transport.send(new Request("DELETE", "/api/pods/%s/record", id));
    }

    public List<PodHistoryView> history(UUID id) {
        return transport.many(new Request("GET", "/api/pods/%s/history", id), "history", PodHistoryView.class);
    }

    /** @param tail null for all that the node has kept */
    public List<LogEntry> logs(UUID id, @Nullable Integer tail) {
        return logs(id, null, tail);
    }

    /** @param container null for the pod's first, here and in the other methods */
    public List<LogEntry> logs(UUID id, @Nullable String container, @Nullable Integer tail) {
        return transport.many(logsRequest(id, container, tail), "entries", LogEntry.class);
    }

    /** Those of the process before the last restart. */
    public List<LogEntry> previousLogs(UUID id, @Nullable Integer tail) {
        return previousLogs(id, null, tail);
    }

    public List<LogEntry> previousLogs(UUID id, @Nullable String container, @Nullable Integer tail) {
        return transport.many(logsRequest(id, container, tail).with("previous", true), "entries", LogEntry.class);
    }

    /** Hands over the last lines and then each new one, through restarts. It returns when the pod is finished. */
    public void followLogs(UUID id, @Nullable Integer tail, Consumer<LogEntry> each) {
        followLogs(id, null, tail, each);
    }

    public void followLogs(UUID id, @Nullable String container, @Nullable Integer tail, Consumer<LogEntry> each) {
        transport
                .open(logsRequest(id, container, tail).with("follow", true), JsonLines.MEDIA_TYPE)
                .forEachLine(LogEntry.class, each);
    }

    /** Runs a command in the pod, with no input, and returns its exit code. The command line is recorded as an event. */
    public int exec(UUID id, List<String> command, OutputStream stdout, OutputStream stderr) throws IOException {
        return exec(id, null, command, stdout, stderr);
    }

    public int exec(UUID id, @Nullable String container, List<String> command, OutputStream stdout, OutputStream stderr)
            throws IOException {
        Map<String, Object> body =
                container == null ? Map.of("command", command) : Map.of("command", command, "container", container);
        AtomicInteger exitCode = new AtomicInteger(-1);
        try {
            transport
                    .open(new Request("POST", "/api/pods/%s/exec", id).sending(body), JsonLines.MEDIA_TYPE)
                    .forEachLine(ExecOutput.class, output -> {
                        pass(output.stdout(), stdout);
                        pass(output.stderr(), stderr);
                        Optional.ofNullable(output.exitCode()).ifPresent(exitCode::set);
                    });
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        }
        return exitCode.get();
    }

    /**
     * Starts a command in the pod that takes input. The command line is recorded as an event, and the input is not.
     *
     * @param terminal null for pipes. A terminal has no separate error output
     */
    public PodStream execWithInput(
            UUID id,
            @Nullable String container,
            List<String> command,
            @Nullable TerminalSize terminal,
            OutputStream stderr) {
        Request request = new Request("GET", "/api/pods/%s/exec", id).with("container", container);
        command.forEach(word -> request.with("command", word));
        if (terminal != null) {
            request.with("columns", terminal.columns()).with("rows", terminal.rows());
        }
        return new PodStream(transport, request, stderr);
    }

    /** Takes the input and output of an {@link Workload#interactive} pod that has started, with all that it has written. */
    public PodStream attach(UUID id, OutputStream stderr) {
        return new PodStream(transport, new Request("GET", "/api/pods/%s/attach", id), stderr);
    }

    /** Makes one TCP connection to a port that the pod listens on. It is recorded as an event. */
    public PodStream connect(UUID id, int port) {
        return new PodStream(
                transport,
                new Request("GET", "/api/pods/%s/port-forward", id).with("port", port),
                OutputStream.nullOutputStream());
    }

    /** @param namespace null for all */
    public List<UsageView> usage(@Nullable String namespace) {
        return transport.many(new Request("GET", "/api/pods/usage").in(namespace), "usage", UsageView.class);
    }

    private static Request logsRequest(UUID id, @Nullable String container, @Nullable Integer tail) {
        return new Request("GET", "/api/pods/%s/logs", id)
                .with("container", container)
                .with("tail", tail);
    }

    private static void pass(@Nullable String base64, OutputStream out) {
        try {
            if (base64 != null) {
                out.write(Base64.getDecoder().decode(base64));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    private PodView one(Request request) {
        return transport.one(request, "pod", PodView.class);
    }
}
