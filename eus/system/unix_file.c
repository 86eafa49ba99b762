/* System calls on the names of files. */
#include "eus/system/unix.h"

#include "eus/data/number.h"

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

EUS_DEFUN(link, "unix:link", "(old new)", "Makes a hard link.")
{
    return eus_unix_status(link(eus_arg_path(ctx, args, 0), eus_arg_path(ctx, args, 1)));
}

EUS_DEFUN(symlink, "unix:symlink", "(target name)", "Makes a symbolic link.")
{
    return eus_unix_status(symlink(eus_arg_path(ctx, args, 0), eus_arg_path(ctx, args, 1)));
}

EUS_DEFUN(unlink, "unix:unlink", "(path)", "Removes a file's name.")
{
    return eus_unix_status(unlink(eus_arg_path(ctx, args, 0)));
}

EUS_DEFUN(rename, "unix:rename", "(old new)", "Renames a file, replacing any of the new name.")
{
    return eus_unix_status(rename(eus_arg_path(ctx, args, 0), eus_arg_path(ctx, args, 1)));
}

EUS_DEFUN(mkdir, "unix:mkdir", "(path &optional (mode #o775))", "Makes a directory.")
{
    return eus_unix_status(mkdir(eus_arg_path(ctx, args, 0), eus_arg_int_or(ctx, args, 1, 0775)));
}

EUS_DEFUN(rmdir, "unix:rmdir", "(path)", "Removes an empty directory.")
{
    return eus_unix_status(rmdir(eus_arg_path(ctx, args, 0)));
}

EUS_DEFUN(mknod, "unix:mknod", "(path mode)", "Makes a node; mode #o10644 makes a FIFO.")
{
    return eus_unix_status(mknod(eus_arg_path(ctx, args, 0), eus_arg_int(ctx, args, 1), 0));
}

EUS_DEFUN(access, "unix:access", "(path &optional (mode 0))",
          "t if a file exists and allows the sum of 4 (read), 2 (write) and 1 (execute) given.")
{
    return eus_unix_status(access(eus_arg_path(ctx, args, 0), eus_arg_int_or(ctx, args, 1, F_OK)));
}

EUS_DEFUN(chmod, "unix:chmod", "(path mode)", "Sets a file's permissions.")
{
    return eus_unix_status(chmod(eus_arg_path(ctx, args, 0), eus_arg_int(ctx, args, 1)));
}

EUS_DEFUN(chown, "unix:chown", "(path owner &optional group)", "Sets a file's owner and group.")
{
    return eus_unix_status(chown(eus_arg_path(ctx, args, 0), eus_arg_int(ctx, args, 1),
                                 eus_arg_int_or(ctx, args, 2, -1)));
}

EUS_DEFUN(stat, "unix:stat", "(path)",
          "(mode inode device rdev links uid gid size access-time modify-time change-time).")
{
    struct stat file;
    if (stat(eus_arg_path(ctx, args, 0), &file) < 0)
        return eus_unix_status(-1);
    return EUS_LIST(ctx, eus_fixnum(file.st_mode), eus_unsigned(ctx, file.st_ino),
                    eus_unsigned(ctx, file.st_dev), eus_unsigned(ctx, file.st_rdev),
                    eus_unsigned(ctx, file.st_nlink), eus_fixnum(file.st_uid),
                    eus_fixnum(file.st_gid), eus_fixnum(file.st_size), eus_fixnum(file.st_atime),
                    eus_fixnum(file.st_mtime), eus_fixnum(file.st_ctime));
}

EUS_DEFUN(chdir, "unix:chdir", "(path)", "Changes the working directory of the process.")
{
    return eus_unix_status(chdir(eus_arg_path(ctx, args, 0)));
}

EUS_DEFUN(getwd, "unix:getwd pwd", "()", "The working directory.")
{
    char path[PATH_MAX];
    if (!getcwd(path, sizeof path))
        eus_error(ctx, EUS_ERROR_IO, "%N cannot find the working directory: %s", strerror(errno));
    return eus_c_string(ctx, path);
}

EUS_DEFUN(errno_value, "unix:errno", "()", "The error number that this thread's last call left.")
{
    return eus_fixnum(errno);
}

EUS_DEFUN(syserrlist, "unix:syserrlist", "(errno)", "The text for an error number.")
{
    char text[128];
    return eus_c_string(ctx, strerror_r(eus_arg_int(ctx, args, 0), text, sizeof text));
}
