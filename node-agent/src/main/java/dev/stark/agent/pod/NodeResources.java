package dev.stark.agent.pod;

import dev.stark.agent.disk.PrivateFiles;
import dev.stark.agent.image.ImageRuntime;
import dev.stark.agent.network.HostResolver;
import dev.stark.agent.pack.PackRunner;
import dev.stark.agent.process.Cgroups;
import dev.stark.agent.process.Launcher;
import dev.stark.agent.volume.VolumeStore;
import dev.stark.protocol.link.Profile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * What the pods of a node share.
 *
 * @param scratch holds the pods' empty directories, on disk
 * @param tmpMegabytes each pod's share of temporary files in memory
 * @param users the ids that a pod without an image may run as
 * @param name the node's, once it has enrolled
 */
public record NodeResources(
        Launcher launcher,
        Path runtimeDirectory,
        Path scratch,
        PodStateFiles notes,
        ReportQueue reports,
        VolumeStore volumes,
        VolumeWriters writers,
        PackRunner packs,
        HostResolver resolver,
        Optional<Cgroups> cgroups,
        int tmpMegabytes,
        Optional<ImageRuntime> images,
        Optional<Profile.Range> users,
        String name) {
    /** With the agent's files under their usual names in its directory. */
    public static NodeResources in(
            Path directory, Launcher launcher, Path runtimeDirectory, Optional<Cgroups> cgroups, int tmpMegabytes)
            throws IOException {
        return new NodeResources(
                launcher,
                runtimeDirectory,
                PrivateFiles.createDirectories(directory.resolve("scratch")),
                new PodStateFiles(directory.resolve("pods")),
                new ReportQueue(),
                new VolumeStore(directory.resolve("volumes")),
                new VolumeWriters(directory.resolve("writers")),
                new PackRunner(directory.resolve("packs")),
                new HostResolver(),
                cgroups,
                tmpMegabytes,
                Optional.empty(),
                Optional.empty(),
                "");
    }

    /** With what the operator has allowed beyond plain commands. */
    public NodeResources allowing(Optional<ImageRuntime> runtime, Optional<Profile.Range> ids) {
        return new NodeResources(
                launcher,
                runtimeDirectory,
                scratch,
                notes,
                reports,
                volumes,
                writers,
                packs,
                resolver,
                cgroups,
                tmpMegabytes,
                runtime,
                ids,
                name);
    }

    public NodeResources named(String nodeName) {
        return new NodeResources(
                launcher,
                runtimeDirectory,
                scratch,
                notes,
                reports,
                volumes,
                writers,
                packs,
                resolver,
                cgroups,
                tmpMegabytes,
                images,
                users,
                nodeName);
    }
}
