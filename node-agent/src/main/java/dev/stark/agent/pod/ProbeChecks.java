package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.process.Instance;
import dev.stark.agent.process.PortListeners;
import dev.stark.schemas.pod.ExecCheck;
import dev.stark.schemas.pod.HttpCheck;
import dev.stark.schemas.pod.Probe;
import dev.stark.schemas.pod.TcpCheck;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Makes one check of a probe, off the loop. The result is empty if it passed, and otherwise says why not. */
final class ProbeChecks {
    private ProbeChecks() {}

    /** Call on the loop. */
    static CompletableFuture<Optional<String>> run(Probe probe, PodProcess attempt, Executor threads) {
        int millis = probe.getTimeoutSeconds() * 1000;
        Optional<String> late = Optional.of("no answer within " + probe.getTimeoutSeconds() + " s");
        if (!(probe.getCheck() instanceof ExecCheck exec)) {
            int port = probe.getCheck() instanceof HttpCheck http
                    ? http.getPort()
                    : ((TcpCheck) probe.getCheck()).getPort();
            return ifItsOwn(
                    port,
                    attempt.instance(),
                    threads,
                    () -> CompletableFuture.supplyAsync(
                                    () -> connect(probe.getCheck(), attempt.instance(), millis), threads)
                            .completeOnTimeout(late, millis, TimeUnit.MILLISECONDS));
        }
        try {
            Process process = attempt.enter(exec.getCommand(), null);
            // What it prints may hold a secret, so only its exit code is used.
            threads.execute(() -> discard(process.getInputStream()));
            threads.execute(() -> discard(process.getErrorStream()));
            return process.onExit()
                    .thenApply(
                            done -> Optional.of("exit code " + done.exitValue()).filter(any -> done.exitValue() != 0))
                    .completeOnTimeout(late, millis, TimeUnit.MILLISECONDS)
                    .whenCompleteAsync((result, failure) -> attempt.instance().kill(process), threads);
        } catch (IOException e) {
            return CompletableFuture.completedFuture(Optional.of(PrivateFiles.reason(e)));
        }
    }

    /** Pods without images share the node's ports, and an answer from any process but the pod's own says nothing of the pod. */
    private static CompletableFuture<Optional<String>> ifItsOwn(
            int port, Instance instance, Executor threads, Supplier<CompletableFuture<Optional<String>>> check) {
        Optional<String> taken = Optional.of("port " + port + " belongs to a process outside the pod");
        return CompletableFuture.supplyAsync(() -> instance.ownerOf(port), threads)
                .thenCompose(owner -> switch (owner) {
                    case THE_POD -> check.get();
                    case ANOTHER -> CompletableFuture.completedFuture(taken);
                    // Whoever answers has only just begun to listen.
                    case UNKNOWN ->
                        check.get()
                                .thenApplyAsync(
                                        failure -> failure.or(() -> taken.filter(
                                                any -> instance.ownerOf(port) == PortListeners.Owner.ANOTHER)),
                                        threads);
                });
    }

    private static Optional<String> connect(Object check, Instance instance, int millis) {
        try {
            return instance.inNetwork(() -> {
                if (check instanceof HttpCheck http) {
                    return get(
                            URI.create("http://" + instance.address() + ":" + http.getPort() + http.getPath()), millis);
                }
                try (Socket socket = new Socket(Proxy.NO_PROXY)) {
                    socket.connect(new InetSocketAddress(instance.address(), ((TcpCheck) check).getPort()), millis);
                    return Optional.empty();
                }
            });
        } catch (IOException e) {
            return Optional.of(e instanceof ConnectException ? "nothing listens on its port" : "no usable answer");
        }
    }

    private static Optional<String> get(URI url, int millis) throws IOException {
        HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection(Proxy.NO_PROXY);
        try {
            connection.setInstanceFollowRedirects(false);
            connection.setConnectTimeout(millis);
            connection.setReadTimeout(millis);
            connection.setRequestProperty("Connection", "close");
            int status = connection.getResponseCode();
            return status >= 200 && status < 400 ? Optional.empty() : Optional.of("HTTP status " + status);
        } finally {
            connection.disconnect();
        }
    }

    private static void discard(InputStream stream) {
        try (stream) {
            stream.transferTo(OutputStream.nullOutputStream());
        } catch (IOException e) {
            // The process was killed, which its exit code says.
        }
    }
}
