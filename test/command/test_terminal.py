"""The REPL as its user sees it at a terminal."""

import os
import signal
from pathlib import Path

from harness import main
from terminal import TerminalTest

UP, DOWN, LEFT, BACKSPACE = "\033[A", "\033[B", "\033[D", "\177"
CTRL_A, CTRL_C, CTRL_D, CTRL_E = "\001", "\003", "\004", "\005"


class Editing(TerminalTest):
    def test_a_form_is_evaluated_and_ctrl_d_leaves(self):
        self.enter("+ 1 2", "3")
        self.enter("(car 5)", "type-error: car wants a list, got 5")
        self.terminal.type(CTRL_D)
        self.assertEqual(self.terminal.wait(), 0)

    def test_an_open_form_is_indented_and_its_earlier_lines_can_be_edited(self):
        self.terminal.type("(list 1", r"\(list 1")
        self.terminal.type("\r")
        self.terminal.expect_cursor(10)
        self.terminal.type("2", r"nereus\$ \(list 1\n {10}2")
        self.enter(f"{UP}{CTRL_E}{BACKSPACE}7{DOWN}{CTRL_E})", r"\(7 2\)")
        self.enter(f"{UP}{CTRL_A}3{LEFT}", r"\(7 3 2\)")

    def test_utf_8_is_edited_by_character(self):
        self.enter(f'(length "é日本{BACKSPACE}")', "5")
        self.assertIn('(length "é日', self.terminal.text())

    def test_pasted_text_keeps_its_tabs_and_lines(self):
        self.enter("\033[200~(setq ca\t1)\rlist ca\r+ ca 1\033[201~", r"1\n\(1\)\n2")

    def test_ctrl_d_gives_up_on_an_unclosed_parenthesis(self):
        self.terminal.type("(list (+ 1 2)\r" + CTRL_D, r"not closed: \(list \(\+ 1 2\)\nnereus\$")
        self.enter("4", "4")

    def test_ctrl_c_drops_the_input_and_evaluates_nothing(self):
        self.enter("(setq runs 0)", "0")
        self.enter("(incf runs)", "1")
        self.terminal.type("(incf runs\r2", "2")
        self.terminal.type(CTRL_C, r"2\^C\nnereus\$")
        self.enter("(list runs)", r"\(1\)")

    def test_the_input_is_drawn_again_after_a_stop(self):
        self.terminal.type("(+ 1", r"\(\+ 1")
        os.kill(self.terminal.pid, signal.SIGSTOP)
        os.waitpid(self.terminal.pid, os.WUNTRACED)
        self.terminal.screen.reset()
        os.kill(self.terminal.pid, signal.SIGCONT)
        self.terminal.expect(r"nereus\$ \(\+ 1")
        self.enter(" 2)", "3")

    def test_history_outlasts_the_repl_and_holds_that_of_another(self):
        first = self.terminal
        self.start()
        self.enter('(list "é"\r2)', r'\("é" 2\)')
        self.terminal = first
        self.enter("(+ 5 6)", "11")
        self.start()
        self.enter(UP, "11")
        self.enter("\020\020", r'\("é" 2\)')

    def test_a_file_that_is_no_history_is_left_alone(self):
        Path(".nereus_history").write_text("my notes\n")
        self.start()
        self.enter("1", "1")
        self.assertEqual(Path(".nereus_history").read_text(), "my notes\n")


class Completion(TerminalTest):
    def test_symbols(self):
        self.enter("(defun zebra-crossing () 1)", "zebra-crossing")
        self.enter("(list (zeb\t) 'sys:wait-th\t)", r"\(1 system:wait-thread\)")

    def test_several_names_are_listed_above_the_input(self):
        self.enter("(setq zz-one 1 zz-two 2)", "2")
        self.terminal.type("(list zz\t\t", r"2\nzz-one  zz-two\nnereus\$ \(list zz-")

    def test_selectors_are_the_receivers_own(self):
        self.enter("(defclass k) (defmethod k (:worldly () 7)) (progn (setq x (instance k)) 1)", "1")
        self.enter("(send x :wor\t)", "7")
        self.enter("send x :wor\t", "7")

    def test_file_names(self):
        Path("models").mkdir(exist_ok=True)
        Path("models/arm.l").write_text("")
        self.enter('(list "mod\t\t")', r'\("models/arm.l"\)')


class Running(TerminalTest):
    def test_ctrl_c_stops_a_loop_that_handles_everything(self):
        self.terminal.type("(progn (print 'go) (loop (handler-case (loop) (condition (c)))))\r",
                           r"\ngo")
        self.terminal.type(CTRL_C, r"(?s:interrupt.*)\nnereus\$")
        self.enter("4", "4")

    def test_the_prompt_names_the_package_and_can_be_changed(self):
        self.terminal.type('(in-package "GEO")\r', r"GEOMETRY:nereus\$")
        self.terminal.type('(defun toplevel-prompt (s) (princ "ok>" s))\r', r"\nok>")

    def test_eusrc_is_loaded(self):
        Path("home").mkdir()
        Path("home/.eusrc").write_text("(setq from-rc 9)")
        self.start(home="home")
        self.enter("from-rc", "9")

    def test_a_frame_shows_its_variables(self):
        self.enter("(defun f (x) (list (car x))) (f 5)", r"(?s:got 5.*)")
        self.enter(":frame 0", "0: f\n +x = 5")

    def test_break_in_a_script_has_the_editor(self):
        Path("stop.l").write_text("(let ((speed 3)) (break) (exit speed))")
        self.start("stop.l", prompt="::")
        self.terminal.type(f"(incf speed 5){LEFT}{BACKSPACE}4\r", r"7\n::")
        self.terminal.type(CTRL_D)
        self.assertEqual(self.terminal.wait(), 7)


main()
