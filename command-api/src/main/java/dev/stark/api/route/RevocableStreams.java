package dev.stark.api.route;

import dev.stark.api.access.Caller;
import dev.stark.events.command.Refusal;
import java.io.InputStream;
import java.io.OutputStream;

/** Streams that stop carrying anything once the caller's token is revoked or has expired. */
final class RevocableStreams {
    private RevocableStreams() {}

    static OutputStream out(OutputStream target, Caller caller) {
        return new org.apache.commons.io.output.ProxyOutputStream(target) {
            @Override
            protected void beforeWrite(int count) {
                Refusal.ifPresent(caller.lapse().get());
            }
        };
    }

    static InputStream in(InputStream source, Caller caller) {
        return new org.apache.commons.io.input.ProxyInputStream(source) {
            @Override
            protected void afterRead(int count) {
                Refusal.ifPresent(caller.lapse().get());
            }
        };
    }
}
