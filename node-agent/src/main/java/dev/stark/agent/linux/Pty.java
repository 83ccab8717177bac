package dev.stark.agent.linux;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import dev.stark.protocol.TerminalSize;
import java.io.Closeable;
import java.io.IOException;

/**
 * The master side of a new pseudo-terminal. The agent never opens the other side: as a session's leader, which it is under
 * systemd, it would get it as its own terminal, and the hang-up too.
 */
public final class Pty implements Closeable {
    private static final int RDWR_NOCTTY = 0x2 | 0x100;
    private static final NativeLong TIOCSWINSZ = new NativeLong(Platform.isPPC() ? 0x80087467L : 0x5414);

    private final NativeFile master;
    private final String device;

    public Pty(TerminalSize size) throws IOException {
        master = new NativeFile(
                Libc.call("open a terminal", () -> Libc.open("/dev/ptmx", RDWR_NOCTTY | NativeFile.NONBLOCK_CLOEXEC)));
        try {
            byte[] name = new byte[64];
            master.use("unlock a terminal", Libc::unlockpt);
            if (master.use("name a terminal", file -> Libc.ptsname_r(file, name, new NativeLong(name.length))) != 0) {
                throw new IOException("cannot name a terminal; is /dev/pts mounted?");
            }
            device = Native.toString(name, US_ASCII);
            resize(size);
        } catch (IOException e) {
            master.close();
            throw e;
        }
    }

    /** The other side, such as /dev/pts/3. */
    public String device() {
        return device;
    }

    public void resize(TerminalSize size) throws IOException {
        short[] window = {(short) size.rows(), (short) size.columns(), 0, 0};
        master.use("resize a terminal", file -> Libc.ioctl(file, TIOCSWINSZ, window));
    }

    /** Returns 0 if nothing came for a moment. It throws once the other side has been closed and all its output read. */
    public int read(byte[] into) throws IOException {
        return master.read(into);
    }

    public void write(byte[] bytes, int offset, int length) throws IOException {
        master.write(bytes, offset, length);
    }

    /** Hangs up. */
    @Override
    public void close() {
        master.close();
    }
}
