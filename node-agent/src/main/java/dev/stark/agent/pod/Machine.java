package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.link.Reports;
import dev.stark.agent.pack.PackRunner;
import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.volume.VolumeStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * What the pods of a node share.
 *
 * @param scratch holds the pods' empty directories, on disk
 * @param tmpMegabytes each pod's share of temporary files in memory
 */
public record Machine(
        Launcher launcher,
        Path runtimeDirectory,
        Path scratch,
        PodNotes notes,
        Reports reports,
        VolumeStore volumes,
        VolumeWriters writers,
        PackRunner packs,
        Resolver resolver,
        Optional<Cgroups> cgroups,
        int tmpMegabytes) {
    /** With the agent's files under their usual names in its directory. */
    public static Machine in(
            Path directory, Launcher launcher, Path runtimeDirectory, Optional<Cgroups> cgroups, int tmpMegabytes)
            throws IOException {
        return new Machine(
                launcher,
                runtimeDirectory,
                PrivateFiles.createDirectories(directory.resolve("scratch")),
                new PodNotes(directory.resolve("pods")),
                new Reports(),
                new VolumeStore(directory.resolve("volumes")),
                new VolumeWriters(directory.resolve("writers")),
                new PackRunner(directory.resolve("packs")),
                new Resolver(),
                cgroups,
                tmpMegabytes);
    }
}
