package dev.stark.agent.process;

import java.io.InputStream;
import java.util.concurrent.CompletableFuture;

/** A child of the agent that takes input from a caller, through a pipe or a terminal. */
abstract class InteractiveChild extends InteractiveProcess {
    final Process child;

    InteractiveChild(Process child) {
        this.child = child;
    }

    @Override
    public InputStream getInputStream() {
        return child.getInputStream();
    }

    @Override
    public InputStream getErrorStream() {
        return child.getErrorStream();
    }

    @Override
    public int waitFor() throws InterruptedException {
        return child.waitFor();
    }

    @Override
    public int exitValue() {
        return child.exitValue();
    }

    @Override
    public boolean isAlive() {
        return child.isAlive();
    }

    @Override
    public CompletableFuture<Process> onExit() {
        return child.onExit().thenApply(ended -> this);
    }

    @Override
    public ProcessHandle toHandle() {
        return child.toHandle();
    }

    @Override
    public void destroy() {
        child.destroy();
    }
}
