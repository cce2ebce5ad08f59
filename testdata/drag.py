"""A magenta window from which the file in the first argument is dragged, as from a file manager."""

import sys

import gi

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0"})
from gi.repository import Gdk, GLib, Gtk


def report_acceptance(drag):
    accepted = drag.get_selected_action() == Gdk.DragAction.COPY
    if accepted:
        print("accepted", flush=True)
    return not accepted


def begin(_widget, drag):
    print("dragging", flush=True)
    GLib.timeout_add(50, report_acceptance, drag)


def send(_widget, _drag, data, _info, _time):
    data.set_uris([GLib.filename_to_uri(sys.argv[1])])


source = Gtk.EventBox()
source.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
source.drag_source_add_uri_targets()
source.connect("drag-begin", begin)
source.connect("drag-data-get", send)
source.connect("drag-end", Gtk.main_quit)

style = Gtk.CssProvider()
style.load_from_data(b"* { background: #ff00ff }")
window = Gtk.Window(title="Drag source", child=source, default_width=60, default_height=40)
window.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_USER)
window.set_keep_above(True)
window.move(0, 0)
window.show_all()
Gtk.main()
