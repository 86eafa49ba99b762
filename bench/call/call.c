/* The cost of a protected call from C, beside Lua's: two doubles in, their sum out.
 *
 * Both libraries are shared ones, as a host gets them. The rounds alternate, and the fastest of
 * each side counts. It prints the nanoseconds of Lua's call, of ours, and of ours with a timeout.
 */
#include "eus/nereus.h"

#include <lauxlib.h>
#include <lua.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CALLS = 1000000, ROUNDS = 15 };

static double nanoseconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e9 * (double)time.tv_sec + (double)time.tv_nsec;
}

static _Noreturn void give_up(const char *why)
{
    fprintf(stderr, "bench/call: %s\n", why);
    exit(EXIT_FAILURE);
}

static double finish_round(double start, double sum)
{
    double each = (nanoseconds() - start) / CALLS;
    if (sum != 0.5 * CALLS)
        give_up("the sum is wrong");
    return each;
}

static double time_nereus(eus_context *ctx, eus_value function)
{
    double sum = 0, start = nanoseconds();
    for (int i = 0; i < CALLS; i++) {
        eus_value arguments[2], result;
        if (eus_from_double(ctx, sum, &arguments[0]) || eus_from_double(ctx, 0.5, &arguments[1]) ||
            eus_call(ctx, function, arguments, 2, &result) || eus_get_double(ctx, result, &sum))
            give_up(eus_error_message(ctx));
    }
    return finish_round(start, sum);
}

/* The function is at the bottom of the stack. */
static double time_lua(lua_State *lua)
{
    double sum = 0, start = nanoseconds();
    for (int i = 0; i < CALLS; i++) {
        lua_pushvalue(lua, 1);
        lua_pushnumber(lua, sum);
        lua_pushnumber(lua, 0.5);
        if (lua_pcall(lua, 2, 1, 0) != LUA_OK)
            give_up(lua_tostring(lua, -1));
        sum = lua_tonumber(lua, -1);
        lua_pop(lua, 1);
    }
    return finish_round(start, sum);
}

int main(void)
{
    eus_runtime *runtime = eus_open(NULL);
    eus_context *ctx = eus_attach(runtime);
    lua_State *lua = luaL_newstate();
    eus_value function;
    if (!ctx || !lua || eus_eval_string(ctx, "#'(lambda (a b) (+ a b))", &function) ||
        luaL_dostring(lua, "return function (a, b) return a + b end"))
        give_up("cannot start");

    double ours = INFINITY, timed = INFINITY, theirs = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        theirs = fmin(theirs, time_lua(lua));
        ours = fmin(ours, time_nereus(ctx, function));
        eus_set_timeout(ctx, 10);
        timed = fmin(timed, time_nereus(ctx, function));
        eus_set_timeout(ctx, 0);
    }
    printf("@@ %f %f %f\n", theirs, ours, timed);

    lua_close(lua);
    eus_detach(ctx);
    eus_close(runtime);
    return EXIT_SUCCESS;
}
