// nereus.h from C++, with a lambda as a host function.
#include <nereus.h>

#include <iostream>
#include <memory>

int main()
{
    eus_options options{};
    options.heap_limit = 64 << 20;
    options.flags = EUS_GC_VERIFY | EUS_ALLOC_GLOBAL;
    std::unique_ptr<eus_runtime, decltype(&eus_close)> runtime(eus_open(&options), eus_close);
    std::unique_ptr<eus_context, decltype(&eus_detach)> ctx(eus_attach(runtime.get()), eus_detach);

    int six = 6;
    auto read = [](eus_context *caller, void *data, const eus_value *, size_t, eus_value *result) {
        return eus_from_integer(caller, *static_cast<int *>(data), result);
    };
    eus_value value = EUS_NIL;
    int64_t number = 0;
    if (eus_define(ctx.get(), "six", "()", nullptr, read, &six) ||
        eus_eval_string(ctx.get(), "(* (six) 7)", &value) ||
        eus_get_integer(ctx.get(), value, &number))
        std::cerr << eus_error_message(ctx.get()) << '\n';
    std::cout << number << '\n';
}
