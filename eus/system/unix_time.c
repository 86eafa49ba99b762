/* Clocks, calendars and sleeping. */
#include "eus/data/number.h"
#include "eus/system/children.h"
#include "eus/system/unix.h"

#include <stdio.h>
#include <sys/resource.h>
#include <sys/times.h>
#include <time.h>

enum { TICKS_PER_SECOND = 100 };

/* The elements of a calendar vector. */
enum { SECOND, MINUTE, HOUR, DAY, MONTH, YEAR, WEEKDAY, YEAR_DAY, SUMMER, ZONES, CALENDAR_LENGTH };

EUS_DEFUN(gettimeofday, "unix:gettimeofday", "()", "(seconds microseconds 0 0) since 1970.")
{
    struct timeval now;
    gettimeofday(&now, NULL);
    return EUS_LIST(ctx, eus_fixnum(now.tv_sec), eus_fixnum(now.tv_usec), eus_fixnum(0),
                    eus_fixnum(0));
}

EUS_DEFUN(monotonic_time, "unix:monotonic-time", "()",
          "Seconds, as a float, on a clock that is never set. For measuring intervals.")
{
    return eus_float(ctx, (double)thread_now() / 1e9);
}

EUS_DEFUN(runtime, "unix:runtime get-internal-run-time", "()",
          "The processor time that this process has used, in hundredths of a second.")
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return eus_fixnum(used.tv_sec * TICKS_PER_SECOND +
                      used.tv_nsec / (1000000000 / TICKS_PER_SECOND));
}

EUS_DEFUN(ptimes, "unix:ptimes", "()",
          "(elapsed user system children-user children-system), in hundredths of a second.")
{
    struct tms used;
    clock_t elapsed = times(&used);
    return EUS_LIST(ctx, eus_fixnum(elapsed), eus_fixnum(used.tms_utime),
                    eus_fixnum(used.tms_stime), eus_fixnum(used.tms_cutime),
                    eus_fixnum(used.tms_cstime));
}

EUS_DEFUN(getrusage, "unix:getrusage", "(who)",
          "The fields of getrusage(2) for this process (0), its children (-1) or this thread (1): "
          "user and system seconds, peak kilobytes, and so on.")
{
    struct rusage used;
    if (getrusage(eus_arg_int(ctx, args, 0), &used) < 0)
        return eus_unix_status(-1);
    const long counts[] = {used.ru_maxrss,  used.ru_ixrss,  used.ru_idrss,  used.ru_isrss,
                           used.ru_minflt,  used.ru_majflt, used.ru_nswap,  used.ru_inblock,
                           used.ru_oublock, used.ru_msgsnd, used.ru_msgrcv, used.ru_nsignals,
                           used.ru_nvcsw,   used.ru_nivcsw};
    eus_list_builder list = EUS_EMPTY_BUILDER;
    eus_append(ctx, &list, eus_float(ctx, eus_timeval_seconds(used.ru_utime)));
    eus_append(ctx, &list, eus_float(ctx, eus_timeval_seconds(used.ru_stime)));
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        eus_append(ctx, &list, eus_fixnum(counts[i]));
    return list.head;
}

static eus_value calendar_vector(eus_context *ctx, eus_args args, bool local)
{
    time_t seconds = eus_has_arg(args, 0) ? eus_arg_fixnum(ctx, args, 0) : time(NULL);
    struct tm date;
    tzset();
    if (!(local ? localtime_r(&seconds, &date) : gmtime_r(&seconds, &date)))
        eus_wrong_arg(ctx, args, 0, "seconds that the calendar can hold");
    const int fields[] = {date.tm_sec, date.tm_min,  date.tm_hour, date.tm_mday,
                          date.tm_mon, date.tm_year, date.tm_wday, date.tm_yday};
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_VECTOR, CALENDAR_LENGTH);
    for (size_t i = 0; i < SUMMER; i++)
        eus_set_element(ctx, vector, i, eus_fixnum(fields[i]));
    eus_set_element(ctx, vector, SUMMER, eus_boolean(date.tm_isdst > 0));
    eus_set_element(ctx, vector, ZONES,
                    EUS_LIST(ctx, eus_c_string(ctx, local ? tzname[0] : "UTC"),
                             eus_c_string(ctx, local ? tzname[1] : "UTC")));
    return vector;
}

EUS_DEFUN(
    localtime, "unix:localtime", "(&optional seconds)",
    "#(second minute hour day month year weekday year-day summer-time zone-names) of now or of "
    "seconds since 1970. Months count from 0, years from 1900 and weekdays from Sunday.")
{
    return calendar_vector(ctx, args, true);
}

EUS_DEFUN(gmtime, "unix:gmtime", "(&optional seconds)", "As unix:localtime, in UTC.")
{
    return calendar_vector(ctx, args, false);
}

/* The first `count` fields of argument 0, which is a calendar vector or seconds since 1970. */
static void arg_calendar(eus_context *ctx, eus_args args, long *fields, size_t count)
{
    const char *wanted = "a vector from unix:localtime";
    eus_value vector =
        eus_is_fixnum(args.values[0]) ? calendar_vector(ctx, args, true) : args.values[0];
    bool packed = eus_has_kind(vector, EUS_KIND_INTEGER_VECTOR);
    if (!(packed || eus_has_kind(vector, EUS_KIND_VECTOR)) || eus_vector_length(vector) < count)
        eus_wrong_arg(ctx, args, 0, wanted);
    for (size_t i = 0; i < count; i++) {
        eus_value field = packed ? eus_fixnum(eus_integers(vector)[i]) : eus_element(vector, i);
        fields[i] = eus_fixnum_value(field);
        if (!eus_is_fixnum(field) || fields[i] != (int)fields[i])
            eus_wrong_arg(ctx, args, 0, wanted);
    }
}

EUS_DEFUN(mktime, "unix:mktime", "(time)",
          "The seconds since 1970 of a local time, given as the first six fields of "
          "unix:localtime. They may overflow their ranges.")
{
    long fields[YEAR + 1];
    arg_calendar(ctx, args, fields, YEAR + 1);
    struct tm date = {.tm_sec = fields[SECOND],
                      .tm_min = fields[MINUTE],
                      .tm_hour = fields[HOUR],
                      .tm_mday = fields[DAY],
                      .tm_mon = fields[MONTH],
                      .tm_year = fields[YEAR],
                      .tm_isdst = -1};
    return eus_fixnum(mktime(&date));
}

EUS_DEFUN(asctime, "unix:asctime", "(time)",
          "A line such as \"Thu Jan  1 00:00:00 1970\" for what unix:localtime gives or takes.")
{
    long fields[WEEKDAY + 1];
    arg_calendar(ctx, args, fields, WEEKDAY + 1);
    if ((unsigned long)fields[MONTH] > 11 || (unsigned long)fields[WEEKDAY] > 6)
        eus_wrong_arg(ctx, args, 0, "a month from 0 to 11 and a weekday from 0 to 6");
    char line[160];
    snprintf(line, sizeof line, "%.3s %.3s%3ld %02ld:%02ld:%02ld %ld\n",
             &"SunMonTueWedThuFriSat"[3 * fields[WEEKDAY]],
             &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * fields[MONTH]], fields[DAY], fields[HOUR],
             fields[MINUTE], fields[SECOND], fields[YEAR] + 1900);
    return eus_c_string(ctx, line);
}

static eus_value sleep_for(eus_context *ctx, double seconds)
{
    bool whole = eus_sleep_until(ctx, thread_after(seconds));
    eus_reap_children(ctx);
    return eus_boolean(whole);
}

EUS_DEFUN(sleep, "unix:sleep", "(seconds)",
          "Suspends this thread. Gives t, or nil if a signal handler ended the sleep.")
{
    return sleep_for(ctx, eus_arg_double(ctx, args, 0));
}

EUS_DEFUN(usleep, "unix:usleep", "(microseconds)", "As unix:sleep, in microseconds.")
{
    return sleep_for(ctx, eus_arg_double(ctx, args, 0) / 1e6);
}
