package dev.stark.server.application;

import dev.stark.server.config.ServerSettings;
import io.dropwizard.core.Configuration;
import io.dropwizard.logging.common.LoggingFactory;

/**
 * What Dropwizard runs the application with. It is not bound to the file directly, since options win over the file, and
 * Dropwizard's own {@code server} section would be a second way to open a port, one without TLS or limits.
 */
public final class StarkConfiguration extends Configuration {
    private final ServerSettings settings;

    public StarkConfiguration(ServerSettings settings, LoggingFactory logging) {
        this.settings = settings;
        setLoggingFactory(logging);
    }

    ServerSettings settings() {
        return settings;
    }
}
