package dev.stark.cli.shell;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.OutputStreamAppender;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stark.protocol.Json;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** How a server or an agent writes its log to standard error. */
public final class LogFormat {
    private enum Format {
        TEXT,
        JSON
    }

    @Option(
            names = "--log-format",
            paramLabel = "FORMAT",
            order = 80,
            description = "text (the default), or json for one object a line.")
    private Format format = Format.TEXT;

    /** Empty for text. */
    public Optional<LayoutBase<ILoggingEvent>> jsonLayout() {
        return format == Format.JSON ? Optional.of(new JsonLine()) : Optional.empty();
    }

    /** For an agent. A server gives the layout to Dropwizard. */
    public void apply() {
        if (format == Format.JSON) {
            ch.qos.logback.classic.Logger root =
                    ((LoggerContext) LoggerFactory.getILoggerFactory()).getLogger(Logger.ROOT_LOGGER_NAME);
            ((OutputStreamAppender<ILoggingEvent>) root.getAppender("stderr")).setLayout(new JsonLine());
        }
    }

    private static final class JsonLine extends LayoutBase<ILoggingEvent> {
        @Override
        public String doLayout(ILoggingEvent event) {
            ObjectNode line = Json.object()
                    .put("time", event.getInstant().toString())
                    .put("level", event.getLevel().toString())
                    .put("logger", event.getLoggerName())
                    .put("thread", event.getThreadName())
                    .put("message", event.getFormattedMessage());
            if (event.getThrowableProxy() != null) {
                line.put("exception", ThrowableProxyUtil.asString(event.getThrowableProxy()));
            }
            return Json.text(line) + "\n";
        }
    }
}
