package dev.stark.bench;

import java.io.IOException;
import java.time.Duration;
import java.util.Base64;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;

/** A closed loop: each client begins its next operation when its last is answered. One failure fails the run. */
final class Load {
    /** One client's connection. */
    interface Client extends AutoCloseable {
        void once() throws Exception;

        @Override
        default void close() throws IOException {}
    }

    /** One operation on a connection. */
    interface Operation {
        void on(Http http) throws Exception;
    }

    private Load() {}

    static Callable<Client> over(Callable<Http> connect, Operation operation) {
        return () -> {
            Http http = connect.call();
            return new Client() {
                @Override
                public void once() throws Exception {
                    operation.on(http);
                }

                @Override
                public void close() throws IOException {
                    http.close();
                }
            };
        };
    }

    /** Operations a second. */
    static double rate(int clients, Duration turn, Callable<Client> connect) throws Exception {
        Figure millis = new Figure("", "");
        double took = Setting.millisOf(() -> run(clients, turn, connect, millis));
        return millis.count() * 1000 / took;
    }

    /** The median of one client's operations, in milliseconds. */
    static double latency(Duration turn, Callable<Client> connect) throws Exception {
        return run(1, turn, connect, new Figure("", "")).median();
    }

    /** Random, so that nothing gains by compressing it. */
    static String value() {
        byte[] bytes = new byte[768];
        ThreadLocalRandom.current().nextBytes(bytes);
        return Base64.getEncoder().encodeToString(bytes);
    }

    private static Figure run(int clients, Duration turn, Callable<Client> connect, Figure millis) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(clients);
        long end = System.nanoTime() + turn.toNanos();
        try {
            for (Future<Boolean> client : threads.invokeAll(Collections.<Callable<Boolean>>nCopies(clients, () -> {
                try (Client connection = connect.call()) {
                    for (long start = System.nanoTime(); start - end < 0; start = System.nanoTime()) {
                        connection.once();
                        millis.add((System.nanoTime() - start) / 1e6);
                    }
                }
                return true;
            }))) {
                client.get();
            }
            return millis;
        } finally {
            threads.shutdownNow();
        }
    }
}
