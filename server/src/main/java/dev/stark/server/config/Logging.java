package dev.stark.server.config;

import static java.util.Objects.requireNonNullElse;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Appender;
import com.codahale.metrics.MetricRegistry;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.stark.cli.shell.LogFormat;
import io.dropwizard.logging.common.AbstractAppenderFactory;
import io.dropwizard.logging.common.AppenderFactory;
import io.dropwizard.logging.common.ConsoleAppenderFactory;
import io.dropwizard.logging.common.DefaultLoggingFactory;
import io.dropwizard.logging.common.FileAppenderFactory;
import io.dropwizard.logging.common.LoggingFactory;
import io.dropwizard.logging.common.LoggingUtil;
import io.dropwizard.logging.common.async.AsyncAppenderFactory;
import io.dropwizard.util.DataSize;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Sets up Dropwizard's logging. The default levels and the format of a line come from the CLI's {@code logback.xml}, which agents
 * use too. The default appenders write at once and not from a queue, since the embedded broker halts the JVM right after it logs
 * why.
 */
public final class Logging {
    private static final ServerConfig.Log DEFAULTS = new ServerConfig.Log(null, null, null);

    private Logging() {}

    /** To standard error, unless the configuration has appenders of its own. */
    public static LoggingFactory configured(ServerConfig.@Nullable Log config, LogFormat format) {
        ServerConfig.Log given = requireNonNullElse(config, DEFAULTS);
        return factory(given, requireNonNullElse(given.appenders(), List.of(standardError())), format);
    }

    /** Keeps three files of 10 MB. */
    public static LoggingFactory toFile(Path file) {
        FileAppenderFactory<ILoggingEvent> appender = new FileAppenderFactory<>() {
            @Override
            protected Appender<ILoggingEvent> wrapAsync(
                    Appender<ILoggingEvent> direct, AsyncAppenderFactory<ILoggingEvent> queue) {
                return direct;
            }
        };
        appender.setCurrentLogFilename(file.toString());
        appender.setArchivedLogFilenamePattern(file.toString().replaceAll("[%()]", "\\\\$0") + ".%i");
        appender.setArchivedFileCount(2);
        appender.setMaxFileSize(DataSize.mebibytes(10));
        return factory(DEFAULTS, List.of(appender), new LogFormat());
    }

    /** For a command that runs a broker and no server. */
    public static void redirectTo(Path file) {
        toFile(file).configure(new MetricRegistry(), "stark");
    }

    private static AppenderFactory<ILoggingEvent> standardError() {
        ConsoleAppenderFactory<ILoggingEvent> appender = new ConsoleAppenderFactory<>() {
            @Override
            protected Appender<ILoggingEvent> wrapAsync(
                    Appender<ILoggingEvent> direct, AsyncAppenderFactory<ILoggingEvent> queue) {
                return direct;
            }
        };
        appender.setTarget(ConsoleAppenderFactory.ConsoleStream.STDERR);
        return appender;
    }

    private static LoggingFactory factory(
            ServerConfig.Log config, List<AppenderFactory<ILoggingEvent>> appenders, LogFormat format) {
        Map<String, JsonNode> levels = new HashMap<>();
        for (Logger logger : LoggingUtil.getLoggerContext().getLoggerList()) {
            if (logger.getLevel() != null) {
                levels.put(logger.getName(), TextNode.valueOf(logger.getLevel().toString()));
            }
        }
        if (config.level() != null) {
            levels.put(Logger.ROOT_LOGGER_NAME, TextNode.valueOf(config.level()));
        }
        if (config.loggers() != null) {
            config.loggers().forEach((name, level) -> levels.put(name, TextNode.valueOf(level)));
        }
        appenders.forEach(appender -> setDefaultFormat(appender, format));
        DefaultLoggingFactory factory = new DefaultLoggingFactory();
        factory.setLoggers(levels);
        factory.setAppenders(appenders);
        return factory;
    }

    private static void setDefaultFormat(AppenderFactory<ILoggingEvent> any, LogFormat format) {
        if (any instanceof AbstractAppenderFactory<ILoggingEvent> appender && appender.getLogFormat() == null) {
            format.jsonLayout()
                    .ifPresentOrElse(
                            json -> appender.setLayout((context, zone) -> json),
                            () -> appender.setLogFormat(
                                    LoggingUtil.getLoggerContext().getProperty("line")));
        }
    }
}
