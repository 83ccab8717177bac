package dev.stark.agent.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Who listens on a port of 127.0.0.1, by Linux's tables. Pods share the node's network, so it may be any of them. */
public final class PortListeners {
    private static final String LISTENING = "0A";

    /** Whose the port is. */
    public enum Owner {
        THE_POD,
        ANOTHER,
        /** Nothing listens, or this system does not say. */
        UNKNOWN
    }

    private final long root;
    private final Map<Integer, String> known = new HashMap<>();

    /** @param root the process at the top of the pod */
    public PortListeners(long root) {
        this.root = root;
    }

    public synchronized Owner ownerOf(int port) {
        Set<String> sockets = socketsOn(port);
        if (sockets.isEmpty()) {
            return Owner.UNKNOWN;
        }
        if (sockets.contains(known.get(port))) {
            return Owner.THE_POD;
        }
        boolean sawAll = true;
        for (long pid : new ProcessTable().pidsUnder(root)) {
            String[] descriptors =
                    Path.of("/proc", Long.toString(pid), "fd").toFile().list();
            // A process that is not dumpable hides its descriptors, and must not fail its probes for that.
            sawAll &= descriptors != null || ProcessId.of(pid).isEmpty();
            for (String descriptor : descriptors == null ? new String[0] : descriptors) {
                String target = ProcessTable.link(pid, "fd/" + descriptor)
                        .map(Path::toString)
                        .orElse("");
                if (sockets.contains(target)) {
                    known.put(port, target);
                    return Owner.THE_POD;
                }
            }
        }
        return sawAll ? Owner.ANOTHER : Owner.UNKNOWN;
    }

    /** Stricter than {@link #ownerOf}: several sockets can share a port, and each must be seen to be the pod's. */
    public boolean ownsAll(int port) {
        Set<String> others = socketsOn(port);
        if (others.isEmpty()) {
            return false;
        }
        for (long pid : new ProcessTable().pidsUnder(root)) {
            String[] descriptors =
                    Path.of("/proc", Long.toString(pid), "fd").toFile().list();
            for (String descriptor : descriptors == null ? new String[0] : descriptors) {
                ProcessTable.link(pid, "fd/" + descriptor).ifPresent(target -> others.remove(target.toString()));
                if (others.isEmpty()) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Those that a connection could reach, as a descriptor's link names them. */
    private static Set<String> socketsOn(int port) {
        Set<String> sockets = new HashSet<>();
        for (String table : new String[] {"/proc/net/tcp", "/proc/net/tcp6"}) {
            // Listeners come first, so the connections, which may be very many, are not read.
            try (Stream<String> lines = Files.lines(Path.of(table), ISO_8859_1)) {
                lines.skip(1)
                        .map(line -> line.strip().split("[ :]+", -1))
                        .takeWhile(row -> row[5].equals(LISTENING))
                        .filter(row -> Integer.parseInt(row[2], 16) == port && takesLoopback(row[1]))
                        .forEach(row -> sockets.add("socket:[" + row[13] + "]"));
            } catch (IOException | UncheckedIOException e) {
                // The system has no such table.
            }
        }
        return sockets;
    }

    /** @param hex words of 32 bits, each in the machine's byte order */
    private static boolean takesLoopback(String hex) {
        ByteBuffer bytes = ByteBuffer.allocate(hex.length() / 2).order(ByteOrder.nativeOrder());
        for (int at = 0; at < hex.length(); at += 8) {
            bytes.putInt(Integer.parseUnsignedInt(hex, at, at + 8, 16));
        }
        try {
            InetAddress address = InetAddress.getByAddress(bytes.array());
            return address.isAnyLocalAddress() || address.getHostAddress().equals("127.0.0.1");
        } catch (UnknownHostException e) {
            return false;
        }
    }
}
