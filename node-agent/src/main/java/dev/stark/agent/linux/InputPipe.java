package dev.stark.agent.linux;

import java.io.Closeable;
import java.io.IOException;

/** A pipe that a child opens by a path, for one whose inherited input is needed for something else. */
public final class InputPipe implements Closeable {
    private final NativeFile readEnd;
    private final NativeFile writeEnd;
    private final String path;

    public InputPipe() throws IOException {
        int[] ends = new int[2];
        Libc.call("make a pipe", () -> Libc.pipe2(ends, NativeFile.NONBLOCK_CLOEXEC));
        readEnd = new NativeFile(ends[0]);
        writeEnd = new NativeFile(ends[1]);
        path = "/proc/" + ProcessHandle.current().pid() + "/fd/" + ends[0];
    }

    /** Valid until {@link #close}. What is opened there blocks as usual. */
    public String path() {
        return path;
    }

    public void write(byte[] bytes, int offset, int length) throws IOException {
        writeEnd.write(bytes, offset, length);
    }

    /** The reader still gets what has been written. */
    public void end() {
        writeEnd.close();
    }

    @Override
    public void close() {
        writeEnd.close();
        readEnd.close();
    }
}
