// Answers the serial requests that a pseudo-terminal lacks, and refuses a rate above $FASTEST.
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>

static const int FLAGS = ASYNC_SKIP_TEST;
static const int BAUD_BASE = 60000000;

static int refuse(int cause) {
    errno = cause;
    return -1;
}

extern "C" int ioctl(int file, unsigned long request, void *argument) {
    serial_struct *settings = static_cast<serial_struct *>(argument);
    if (request == TIOCGSERIAL) {
        *settings = serial_struct();
        settings->flags = FLAGS;
        settings->baud_base = BAUD_BASE;
        return 0;
    }
    if (request == TIOCSSERIAL) {
        // Only root may change the rest.
        if ((settings->flags & ~ASYNC_LOW_LATENCY) != FLAGS || settings->baud_base != BAUD_BASE) return refuse(EPERM);
        fprintf(stderr, "latency timer: %d ms\n", (settings->flags & ASYNC_LOW_LATENCY) ? 1 : 16);
        return 0;
    }
    const bool sets_rate = request == TCSETS2 || request == TCSETSW2 || request == TCSETSF2;
    if (sets_rate && static_cast<termios2 *>(argument)->c_ospeed > atol(getenv("FASTEST"))) return refuse(EINVAL);
    return syscall(SYS_ioctl, file, request, argument);
}
