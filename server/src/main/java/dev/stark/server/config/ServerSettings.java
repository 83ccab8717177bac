package dev.stark.server.config;

import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.gateway.peer.ServerRole;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;

/**
 * A server's settings, checked, after its options have been laid over its file and the defaults.
 *
 * @param file has the settings for which there is no option
 * @param advertisedUrl where the other servers reach this one
 */
public record ServerSettings(
        ServerConfig file,
        Path dataDirectory,
        InetSocketAddress address,
        Optional<InetSocketAddress> adminAddress,
        String advertisedUrl,
        Set<ServerRole> roles,
        SchedulerTimings timings,
        Duration forgetAfter,
        Optional<BackupOptions.Schedule> backups) {}
