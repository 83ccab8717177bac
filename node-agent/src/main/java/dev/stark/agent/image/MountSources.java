package dev.stark.agent.image;

import dev.stark.agent.linux.Descriptor;
import dev.stark.agent.linux.Ownership;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Finds what a subPath or a hostPath names. Each check is made on an open descriptor, so no link or rename can lead it elsewhere. */
final class MountSources {
    private final List<Path> exposed = new ArrayList<>();
    private final List<Path> hidden = new ArrayList<>();

    MountSources(List<Path> exposed, List<Path> hidden) throws IOException {
        for (Path path : exposed) {
            this.exposed.add(path.toRealPath());
        }
        for (Path path : hidden) {
            this.hidden.add(Files.exists(path) ? path.toRealPath() : path);
        }
    }

    /** A link may be on the way, as long as it ends under an exposed directory. The error does not say whether the path exists. */
    Descriptor hostPath(Path path) throws IOException {
        String refusal = "its hostPath " + path
                + " does not exist under a directory that the node's agent was given with --expose";
        if (!Files.exists(path)) {
            throw new IOException(refusal);
        }
        Descriptor file = Descriptor.of(path);
        Path real = file.realPath();
        if (exposed.stream().noneMatch(real::startsWith) || hidden.stream().anyMatch(real::startsWith)) {
            file.close();
            throw new IOException(refusal);
        }
        if (hidden.stream().anyMatch(secret -> secret.startsWith(real))) {
            file.close();
            throw new IOException("its hostPath " + path + " holds the agent's own files; mount a directory inside it");
        }
        return file;
    }

    /** Directories that are missing are made, with the owner and the mode of their parent. */
    static Descriptor subPath(Path volume, String subPath) throws IOException {
        Descriptor at = Descriptor.of(volume);
        for (Path segment : Path.of(subPath).normalize()) {
            if (!segment.toString().isEmpty()) {
                try (Descriptor parent = at) {
                    at = enter(parent, segment.toString());
                }
            }
        }
        return at;
    }

    private static Descriptor enter(Descriptor parent, String name) throws IOException {
        if (!parent.attributes().isDirectory()) {
            throw new IOException("its subPath leads through a file");
        }
        boolean made = true;
        try {
            Files.createDirectory(parent.path().resolve(name));
        } catch (FileAlreadyExistsException e) {
            made = false;
        }
        Descriptor entry = parent.entry(name);
        if (entry.attributes().isSymbolicLink()) {
            entry.close();
            throw new IOException("its subPath leads through a symbolic link");
        }
        if (made && entry.attributes().isDirectory()) {
            Ownership.set(entry.path(), Ownership.userOf(parent.path()), Ownership.groupOf(parent.path()));
            Files.setAttribute(entry.path(), "unix:mode", Files.getAttribute(parent.path(), "unix:mode"));
        }
        return entry;
    }
}
