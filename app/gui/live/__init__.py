"""The Live workspace: a source's scopes, its recordings, and analysis of its last seconds."""

from app.gui.live.workspace import LiveWorkspace as LiveWorkspace
