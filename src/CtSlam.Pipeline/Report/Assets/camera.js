/* global dot */
/* exported Camera */
"use strict";

/** An orthographic camera, so that one scale bar is true everywhere in the picture. */
class Camera {
  listeners = [];

  /** @param sample points, as [x, y, z], that the opening view should hold */
  constructor(sample) {
    this.sample = sample;
  }

  /** The picture's right and up, and the way to the viewer. */
  get axes() {
    const [sinYaw, cosYaw, sin, cos] = [Math.sin(this.yaw), Math.cos(this.yaw), Math.sin(this.pitch), Math.cos(this.pitch)];
    return [[cosYaw, sinYaw, 0], [-sinYaw * sin, cosYaw * sin, cos], [sinYaw * cos, -cosYaw * cos, sin]];
  }

  /** Looks from a direction, with everything in sight. */
  frame(yaw, pitch, aspect) {
    Object.assign(this, { yaw, pitch });
    const axes = this.axes;
    const spans = axes.map((axis) => {
      const sorted = Float64Array.from(this.sample, (point) => dot(point, axis)).sort();
      const strays = Math.floor(0.008 * sorted.length);
      return sorted.length ? [sorted[strays], sorted[sorted.length - 1 - strays]] : [0, 0];
    });
    const [width, height, depth] = spans.map(([low, high]) => high - low);
    this.target = [0, 1, 2].map((i) => axes.reduce((sum, axis, k) => sum + (axis[i] * (spans[k][0] + spans[k][1])) / 2, 0));
    this.heightMetres = 1.08 * Math.max(width / aspect, height, 2);
    this.depthMetres = 4 * Math.hypot(width, height, depth) + 500;
    this.changed(false);
  }

  turn(yaw, pitch) {
    this.yaw += yaw;
    this.pitch = Math.min(Math.PI / 2, Math.max(0, this.pitch + pitch));
    this.changed(true);
  }

  /** By shares of the picture's height. */
  pan(right, up) {
    const axes = this.axes;
    this.target = this.target.map((value, i) => value + this.heightMetres * (right * axes[0][i] + up * axes[1][i]));
    this.changed(true);
  }

  /** Keeps one place of the picture, given in shares of its height from the centre, where it is. */
  zoom(factor, right = 0, up = 0) {
    const heightMetres = Math.min(this.depthMetres, Math.max(0.5, this.heightMetres / factor));
    const share = 1 - heightMetres / this.heightMetres;
    this.pan(share * right, share * up);
    this.heightMetres = heightMetres;
  }

  changed(moving) {
    for (const listener of this.listeners) listener(moving);
  }

  /** Mouse, touch and keys. The wheel is left to scroll the page until the view has been clicked. */
  control(view) {
    const pointers = new Map();
    view.addEventListener("contextmenu", (event) => event.preventDefault());
    view.addEventListener("pointerdown", (event) => {
      view.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, event);
    });
    view.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
    view.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      pointers.set(event.pointerId, event);
      this.drag(before, event, [...pointers.values()].find((other) => other !== event), view.clientHeight);
    });
    view.addEventListener("wheel", (event) => {
      if (document.activeElement !== view && !event.ctrlKey) return;
      event.preventDefault();
      const [width, height] = [view.clientWidth, view.clientHeight];
      const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
      this.zoom(Math.exp(-pixels / 400), (event.offsetX - width / 2) / height, 0.5 - event.offsetY / height);
    }, { passive: false });
    view.addEventListener("keydown", (event) => {
      const turn = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
      if (!turn) return;
      event.preventDefault();
      this.turn(...turn);
    });
  }

  drag(before, now, otherFinger, height) {
    const [right, down] = [(now.clientX - before.clientX) / height, (now.clientY - before.clientY) / height];
    if (otherFinger) {
      const apart = (finger) => Math.hypot(finger.clientX - otherFinger.clientX, finger.clientY - otherFinger.clientY) + 1;
      this.pan(-right / 2, down / 2);
      this.zoom(apart(now) / apart(before));
    } else if (now.buttons > 1 || now.shiftKey) {
      this.pan(-right, down);
    } else {
      this.turn(-2.5 * right, 2.5 * down);
    }
  }
}
