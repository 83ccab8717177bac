package dev.stark.agent.linux;

import com.sun.jna.LastErrorException;
import com.sun.jna.NativeLong;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/**
 * A non-blocking descriptor that several threads use. It is really closed only once none does, since its number may then be
 * given to another file.
 */
final class NativeFile implements Closeable {
    static final int NONBLOCK_CLOEXEC = 0x800 | 0x80000;

    private static final int POLL_MILLIS = 250;
    private static final short POLLIN = 1;
    private static final short POLLOUT = 4;
    private static final int EINTR = 4;
    private static final int EAGAIN = 11;

    private final int number;
    private int users;
    private boolean closed;

    NativeFile(int number) {
        this.number = number;
    }

    /** Returns 0 if nothing came for a moment. */
    int read(byte[] into) throws IOException {
        return whenReady(
                POLLIN,
                "read",
                file -> Libc.read(file, into, new NativeLong(into.length)).intValue());
    }

    void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            byte[] rest = Arrays.copyOfRange(bytes, offset + done, offset + length);
            done += whenReady(
                    POLLOUT,
                    "write",
                    file -> Libc.write(file, rest, new NativeLong(rest.length)).intValue());
        }
    }

    int use(String action, IntUnaryOperator call) throws IOException {
        synchronized (this) {
            if (closed) {
                throw new IOException("cannot " + action + ": it is closed");
            }
            users++;
        }
        try {
            return Libc.call(action, () -> call.applyAsInt(number));
        } finally {
            synchronized (this) {
                if (--users == 0 && closed) {
                    Libc.close(number);
                }
            }
        }
    }

    @Override
    public synchronized void close() {
        if (!closed && users == 0) {
            Libc.close(number);
        }
        closed = true;
    }

    private int whenReady(short event, String action, IntUnaryOperator transfer) throws IOException {
        return use(action, file -> {
            byte[] wanted = ByteBuffer.allocate(8)
                    .order(ByteOrder.nativeOrder())
                    .putInt(file)
                    .putShort(event)
                    .array();
            try {
                return Libc.poll(wanted, new NativeLong(1), POLL_MILLIS) > 0 ? transfer.applyAsInt(file) : 0;
            } catch (LastErrorException e) {
                if (e.getErrorCode() == EAGAIN || e.getErrorCode() == EINTR) {
                    return 0;
                }
                throw e;
            }
        });
    }
}
