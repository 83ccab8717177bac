package dev.stark.agent.linux;

import com.sun.jna.LastErrorException;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The system calls that Java has no method for. Each throws with the number of its error. */
final class Libc {
    static {
        Native.register(Platform.C_LIBRARY_NAME);
    }

    private Libc() {}

    static native int open(String path, int flags) throws LastErrorException;

    static native int close(int descriptor);

    static native int unshare(int flags) throws LastErrorException;

    static native int setns(int descriptor, int kind) throws LastErrorException;

    static native int mount(
            String source, String target, @Nullable String type, NativeLong flags, @Nullable String options)
            throws LastErrorException;

    static native int umount2(String target, int flags) throws LastErrorException;

    static native int pipe2(int[] ends, int flags) throws LastErrorException;

    static native int unlockpt(int master) throws LastErrorException;

    static native int ptsname_r(int master, byte[] name, NativeLong room);

    static native int ioctl(int descriptor, NativeLong request, short[] argument) throws LastErrorException;

    /** @param descriptors one struct pollfd, which is eight bytes */
    static native int poll(byte[] descriptors, NativeLong count, int millis);

    static native NativeLong read(int descriptor, byte[] into, NativeLong length) throws LastErrorException;

    static native NativeLong write(int descriptor, byte[] bytes, NativeLong length) throws LastErrorException;

    private static native String strerror(int number);

    /** @param action such as "open /etc" */
    static int call(String action, java.util.function.IntSupplier call) throws IOException {
        try {
            return call.getAsInt();
        } catch (LastErrorException e) {
            throw new IOException("cannot " + action + ": " + strerror(e.getErrorCode()), e);
        }
    }
}
