package dev.stark.agent.process;

import dev.stark.agent.linux.Pty;
import dev.stark.protocol.TerminalSize;
import dev.stark.schemas.pod.Interaction;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A child whose three streams are a terminal of its own. */
final class TerminalChild extends InteractiveChild {
    private final Pty pty;
    private final InputStream screen = new Screen();
    private final OutputStream keyboard = new Keyboard();

    TerminalChild(Process child, Pty pty) {
        super(child);
        this.pty = pty;
    }

    /** The program that makes a terminal a session's own, so that Ctrl-C and job control work. */
    static Path setsid() throws IOException {
        return Programs.find("setsid", Programs.PATH)
                .filter(any -> System.getProperty("os.name").equals("Linux"))
                .orElseThrow(() -> new IOException("a terminal needs Linux and setsid on the node; use -i without -t"));
    }

    /**
     * Has the command run on the terminal. The shell opens the terminal
     * while it leads no session, so that it is still free for the session that the pod's command starts.
     *
     * @param keepInput the input that it would have had becomes descriptor 3
     */
    static ProcessBuilder redirect(ProcessBuilder builder, Pty pty, boolean keepInput) {
        List<String> opener = List.of(
                "/bin/sh", "-c", "exec \"$@\" " + (keepInput ? "3<&0 " : "") + "<>\"$0\" >&0 2>&0", pty.device());
        return builder.command(
                Stream.concat(opener.stream(), builder.command().stream()).toList());
    }

    static Pty open(Interaction wanted) throws IOException {
        setsid();
        return new Pty(new TerminalSize(wanted.getColumns(), wanted.getRows()));
    }

    @Override
    public InputStream getInputStream() {
        return screen;
    }

    @Override
    public OutputStream getOutputStream() {
        return keyboard;
    }

    @Override
    public void resize(TerminalSize size) throws IOException {
        pty.resize(size);
    }

    @Override
    public void hangUp() {
        pty.close();
    }

    private final class Keyboard extends OutputStream {
        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            pty.write(bytes, offset, length);
        }

        @Override
        public void close() throws IOException {
            write(CTRL_D);
        }
    }

    private final class Screen extends InputStream {
        private final ByteBuffer unread = ByteBuffer.allocate(8192).limit(0);

        @Override
        public int read() {
            return fill() ? Byte.toUnsignedInt(unread.get()) : -1;
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            if (length > 0 && !fill()) {
                return -1;
            }
            int count = Math.min(length, unread.remaining());
            unread.get(into, offset, count);
            return count;
        }

        /** Not before the child has ended, which a hang-up would bring about. */
        @Override
        @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail.
        public void close() {
            child.onExit().thenRun(pty::close);
        }

        /** A process in the background may keep the terminal open, so silence after the child's end is the end too. */
        @SuppressWarnings("ByteBufferBackingArray") // It was allocated here.
        private boolean fill() {
            try {
                for (boolean alive = true; alive && !unread.hasRemaining(); ) {
                    alive = child.isAlive();
                    int length = pty.read(unread.array());
                    unread.clear().limit(length);
                }
            } catch (IOException e) {
                // This is how a terminal ends.
            }
            return unread.hasRemaining();
        }
    }
}
