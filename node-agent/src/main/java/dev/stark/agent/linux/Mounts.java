package dev.stark.agent.linux;

import com.sun.jna.NativeLong;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Mounts in the calling thread's namespace.  */
public final class Mounts {
    private static final NativeLong NOSUID_NODEV = new NativeLong(0x2 | 0x4);
    private static final NativeLong BIND = new NativeLong(0x1000);
    private static final int DETACH = 2;

    private Mounts() {}

    /** Makes the directory too. */
    public static void mount(String type, Path target, @Nullable String options) throws IOException {
        Files.createDirectories(target);
        Libc.call("mount " + type, () -> Libc.mount(type, target.toString(), type, NOSUID_NODEV, options));
    }

    /** Makes the mount point too. What is mounted below the source does not come along. */
    public static void bind(Descriptor source, Path target) throws IOException {
        if (source.attributes().isDirectory()) {
            Files.createDirectory(target);
        } else {
            Files.createFile(target);
        }
        Libc.call("mount a path", () -> Libc.mount(source.path().toString(), target.toString(), null, BIND, null));
    }

    /** With all that is mounted below it. The mount point goes too. */
    public static void remove(Path target) throws IOException {
        Libc.call("unmount " + target, () -> Libc.umount2(target.toString(), DETACH));
        Files.delete(target);
    }
}
