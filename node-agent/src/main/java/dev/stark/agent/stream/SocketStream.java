package dev.stark.agent.stream;

import dev.stark.protocol.TerminalSize;
import dev.stark.protocol.link.Channel;
import dev.stark.protocol.link.StreamMessage;
import dev.stark.protocol.link.StreamMessage.Kind;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.concurrent.CountDownLatch;

/** One forwarded connection. Each direction ends by itself, and the task ends when both have. */
public final class SocketStream implements CallerInput {
    private final Socket socket;

    private final OutputQueue output = new OutputQueue();
    private final CountDownLatch inputEnded = new CountDownLatch(1);

    private SocketStream(Socket socket) {
        this.socket = socket;
    }

    /** Closes the socket. If the caller goes away it is reset, so that a part of the input does not look like all of it. */
    public static void serve(Socket socket, Channel channel) throws IOException, InterruptedException {
        SocketStream stream = new SocketStream(socket);
        try (socket) {
            socket.setTcpNoDelay(true);
            socket.setSoLinger(true, 0);
            channel.accept(0);
            channel.alongside(() -> stream.readFrom(channel.in()));
            channel.alongside(stream::readSocket);
            stream.output.sendTo(channel.out());
            socket.setSoLinger(false, 0);
        } finally {
            stream.output.close();
            stream.inputEnded.countDown();
        }
    }

    @Override
    public void write(byte[] data) throws IOException {
        try {
            socket.getOutputStream().write(data);
        } catch (IOException e) {
            // The pod has closed the whole connection, so the caller must not be left writing to it.
            inputEnded.countDown();
        }
    }

    @Override
    public void end() throws IOException {
        try {
            socket.shutdownOutput();
        } finally {
            inputEnded.countDown();
        }
    }

    @Override
    public void resize(TerminalSize size) {}

    private void readSocket() throws InterruptedException {
        byte[] buffer = new byte[StreamMessage.MAX_DATA_BYTES];
        try {
            InputStream in = socket.getInputStream();
            for (int length = in.read(buffer); length >= 0; length = in.read(buffer)) {
                output.put(StreamMessage.of(Kind.OUTPUT, buffer, 0, length));
            }
            output.add(StreamMessage.of(Kind.END));
            inputEnded.await();
            output.add(StreamMessage.ofJson(Kind.EXIT, new StreamMessage.Exit(0)));
        } catch (IOException e) {
            output.add(StreamMessage.ofJson(
                    Kind.FAILURE,
                    new StreamMessage.Failure(503, "SERVICE_UNAVAILABLE", "the pod reset the connection")));
        }
    }
}
