package dev.stark.agent.image;

import dev.stark.agent.process.Programs;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** The image of the container that holds a pod's namespaces. It is made of the node's own catatonit, so nothing is pulled for it. */
final class PauseImage {
    /** No pod can run or replace it: a pod's image comes from a pull, and this host cannot exist. */
    static final String NAME = "stark.invalid/pause:1";

    static final String FILE = "pause";

    private PauseImage() {}

    static Optional<Path> program() {
        return Programs.findTool("catatonit").or(() -> Programs.findTool("/usr/libexec/podman/catatonit"));
    }

    static void addTo(EngineSocket engine) throws IOException {
        try {
            engine.get("images/" + NAME + "/exists");
        } catch (EngineSocket.Refused absent) {
            engine.call("POST", "images/import?reference=" + EngineSocket.encode(NAME), layer());
        }
    }

    private static byte[] layer() throws IOException {
        byte[] program = Files.readAllBytes(program().orElseThrow());
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (TarArchiveOutputStream tar = new TarArchiveOutputStream(bytes)) {
            TarArchiveEntry entry = new TarArchiveEntry(FILE);
            entry.setMode(0755);
            entry.setSize(program.length);
            tar.putArchiveEntry(entry);
            tar.write(program);
            tar.closeArchiveEntry();
        }
        return bytes.toByteArray();
    }
}
