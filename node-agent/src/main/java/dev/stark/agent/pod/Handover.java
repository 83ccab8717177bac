package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.crypto.Digests;
import dev.stark.protocol.Json;
import dev.stark.protocol.link.ToNode;
import dev.stark.schemas.UnreadableRecordException;
import dev.stark.schemas.Wire;
import dev.stark.schemas.payload.PodDelivery;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What an agent must find in the runtime directory to carry on without a server, besides the pods' own folders. It holds no
 * value. The directory is in memory, so after a reboot there is nothing to carry on from.
 */
final class Handover {
    private static final Logger LOG = LoggerFactory.getLogger(Handover.class);
    private static final String SEALED = ".sealed";
    private static final String SCHEMA = ".schema";
    private static final String VOLUMES = "volumes.json";

    /** @param containers those that have ended for good */
    private record Ended(Map<String, PodProcess.Exit> containers) {}

    private final Path directory;

    Handover(Path directory) {
        this.directory = directory;
    }

    Path deliveryOf(UUID podId) {
        return directory.resolve(podId + SEALED);
    }

    List<PodDelivery> deliveries() {
        List<PodDelivery> deliveries = new ArrayList<>();
        for (byte[] record : readAll(SEALED)) {
            try {
                deliveries.add(Wire.decode(PodDelivery.class, record));
            } catch (UnreadableRecordException e) {
                LOG.warn("A kept pod cannot be taken over, and will be started again: {}", e.getMessage());
            }
        }
        return deliveries;
    }

    void saveSchema(byte[] signed) {
        write(HexFormat.of().formatHex(Digests.sha256(signed)) + SCHEMA, signed);
    }

    List<byte[]> schemas() {
        return readAll(SCHEMA);
    }

    void saveVolumes(List<ToNode.VolumeList.Entry> volumes) {
        write(VOLUMES, Json.bytes(new ToNode.VolumeList(volumes)));
    }

    List<ToNode.VolumeList.Entry> volumes() {
        return read(VOLUMES, ToNode.VolumeList.class)
                .map(ToNode.VolumeList::volumes)
                .orElse(List.of());
    }

    void saveEnd(UUID podId, String container, PodProcess.Exit exit) {
        Map<String, PodProcess.Exit> all = new TreeMap<>(endedOf(podId));
        all.put(container, exit);
        write(podId + ".ended", Json.bytes(new Ended(all)));
    }

    Map<String, PodProcess.Exit> endedOf(UUID podId) {
        return read(podId + ".ended", Ended.class).map(Ended::containers).orElse(Map.of());
    }

    void forget(UUID podId) {
        PrivateFiles.deleteTreeOrWarn(deliveryOf(podId));
        PrivateFiles.deleteTreeOrWarn(directory.resolve(podId + ".ended"));
        PrivateFiles.deleteTreeOrWarn(directory.resolve(podId + ".logs"));
    }

    /** A file for some of a pod's output. */
    Path logsOf(UUID podId, String name) throws IOException {
        return PrivateFiles.createDirectories(directory.resolve(podId + ".logs"))
                .resolve(name);
    }

    private <T> Optional<T> read(String name, Class<T> type) {
        try {
            return Json.parse(Files.readAllBytes(directory.resolve(name)), type);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private List<byte[]> readAll(String ending) {
        List<byte[]> contents = new ArrayList<>();
        try {
            for (Path file : PrivateFiles.list(directory)) {
                if (file.toString().endsWith(ending)) {
                    contents.add(Files.readAllBytes(file));
                }
            }
        } catch (IOException e) {
            LOG.warn("Could not read what the last agent kept: {}", PrivateFiles.reason(e));
        }
        return contents;
    }

    private void write(String name, byte[] content) {
        try {
            PrivateFiles.write(directory.resolve(name), content);
        } catch (IOException e) {
            LOG.warn("Could not write a note for the next agent: {}", PrivateFiles.reason(e));
        }
    }
}
