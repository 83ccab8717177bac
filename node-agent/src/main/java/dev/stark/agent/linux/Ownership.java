package dev.stark.agent.linux;

import dev.stark.agent.disk.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Hands a directory tree to another user. It follows no link, even one that a running pod swaps in meanwhile. */
public final class Ownership {
    private static final int MAX_DEPTH = 256;
    private static final int PERMISSIONS = 01777;
    private static final int SET_GID = 02000;

    private Ownership() {}

    public static int userOf(Path file) throws IOException {
        return (Integer) Files.getAttribute(file, "unix:uid");
    }

    public static int groupOf(Path file) throws IOException {
        return (Integer) Files.getAttribute(file, "unix:gid");
    }

    /** Whether {@link #shareTree} has been through it. */
    public static boolean isSharedWith(Path top, int group) throws IOException {
        return groupOf(top) == group && ((Integer) Files.getAttribute(top, "unix:mode") & SET_GID) != 0;
    }

    public static void set(Path file, int user, int group) throws IOException {
        Files.setAttribute(file, "unix:uid", user);
        Files.setAttribute(file, "unix:gid", group);
    }

    /** The top changes last, so a walk that is cut short is made again. */
    public static void giveTree(Path top, int user, int group) throws IOException {
        walk(top, file -> set(file.path(), user, group));
    }

    /** As Kubernetes does for fsGroup: the group may read and write everything, and new files are in it. */
    public static void shareTree(Path top, int group) throws IOException {
        walk(top, file -> {
            if (!file.attributes().isSymbolicLink()) {
                int mode = (Integer) Files.getAttribute(file.path(), "unix:mode") & PERMISSIONS;
                Files.setAttribute(
                        file.path(), "unix:mode", mode | (file.attributes().isDirectory() ? SET_GID | 0770 : 0660));
            }
            Files.setAttribute(file.path(), "unix:gid", group);
        });
    }

    private interface Change {
        void apply(Descriptor file) throws IOException;
    }

    private static void walk(Path top, Change change) throws IOException {
        try (Descriptor directory = Descriptor.of(top)) {
            walk(directory, change, 0);
        }
    }

    private static void walk(Descriptor file, Change change, int depth) throws IOException {
        if (depth > MAX_DEPTH) {
            throw new IOException(
                    "a volume whose directories are more than " + MAX_DEPTH + " deep cannot be given to another user");
        }
        if (file.attributes().isDirectory()) {
            for (Path entry : PrivateFiles.list(file.path())) {
                try (Descriptor child = file.entry(String.valueOf(entry.getFileName()))) {
                    walk(child, change, depth + 1);
                }
            }
        }
        change.apply(file);
    }
}
