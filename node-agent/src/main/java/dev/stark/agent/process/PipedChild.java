package dev.stark.agent.process;

import dev.stark.agent.linux.InputPipe;
import dev.stark.protocol.TerminalSize;
import java.io.IOException;
import java.io.OutputStream;

/** A child whose input is a pipe. */
final class PipedChild extends InteractiveChild {
    private final OutputStream input;

    /** The input is the child's own. */
    PipedChild(Process child) {
        super(child);
        this.input = child.getOutputStream();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Closing cannot fail.
    PipedChild(Process child, InputPipe pipe) {
        super(child);
        child.onExit().thenRun(pipe::close);
        this.input = new OutputStream() {
            @Override
            public void write(int b) throws IOException {
                write(new byte[] {(byte) b}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
                pipe.write(bytes, offset, length);
            }

            @Override
            public void close() {
                pipe.end();
            }
        };
    }

    @Override
    public OutputStream getOutputStream() {
        return input;
    }

    @Override
    public void resize(TerminalSize size) {}

    /** On a thread of its own, as Java's pipe cannot be closed while a write waits. */
    @Override
    public void hangUp() {
        Thread closing = new Thread(
                () -> {
                    try {
                        input.close();
                    } catch (IOException e) {
                        // The child has closed it first.
                    }
                },
                "stark-hang-up");
        closing.setDaemon(true);
        closing.start();
    }
}
