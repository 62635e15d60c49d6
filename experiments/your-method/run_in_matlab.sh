#!/bin/sh
# MATLAB takes no arguments after -batch, so the request's path goes through the environment.
REQUEST=$1 exec matlab -batch "leverage_sampler(getenv('REQUEST'))"
