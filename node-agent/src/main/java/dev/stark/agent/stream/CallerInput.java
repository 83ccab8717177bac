package dev.stark.agent.stream;

import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.TaskException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/** Where a caller's messages go. */
interface CallerInput {
    void write(byte[] data) throws IOException;

    void end() throws IOException;

    void resize(TerminalSize size) throws IOException;

    /** Returns or throws when the channel ends. Input that comes after its end, or that the pod no longer takes, is dropped. */
    default void readFrom(InputStream channel) throws IOException {
        boolean ended = false;
        for (Optional<StreamMessage> next = StreamMessage.read(channel);
                next.isPresent();
                next = StreamMessage.read(channel)) {
            StreamMessage message = next.get();
            try {
                if (message.kind() == StreamMessage.Kind.RESIZE) {
                    resize(message.json(TerminalSize.class)
                            .orElseThrow(() -> new TaskException(
                                    400, "of a resize must have columns and rows from 1 to " + TerminalSize.MAX)));
                } else if (message.kind() == StreamMessage.Kind.INPUT && !ended) {
                    write(message.data());
                } else if (message.kind() == StreamMessage.Kind.END && !ended) {
                    ended = true;
                    end();
                }
            } catch (TaskException e) {
                throw e;
            } catch (IOException e) {
                // As with a pipe, a process may close its input and go on writing.
            }
        }
    }
}
