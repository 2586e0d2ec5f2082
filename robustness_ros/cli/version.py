"""The release. setup.cfg reads it from here, and a test holds package.xml to it."""

VERSION = "0.3.0"
