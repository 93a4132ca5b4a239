/* global BACKGROUND, bytesOf, colourTable */
/* exported Cloud */
"use strict";

/** Draws points with WebGL 2, then darkens what lies just behind a nearer point (eye-dome lighting), which shows shape. */
class Cloud {
  static POINTS = [`
    layout(location = 0) in vec3 steps;
    layout(location = 1) in float level;
    uniform vec3 origin, stepMetres, scale;
    uniform mat3 axes;
    uniform float size, ceiling;
    uniform sampler2D colours;
    out vec4 colour;
    void main() {
      vec3 point = origin + steps * stepMetres;
      gl_Position = point.z > ceiling ? vec4(2, 2, 2, 1) : vec4(point * axes * scale, 1);
      // Points with no value are a backdrop to the others.
      if (level == 0.0) gl_Position.z = 0.99;
      gl_PointSize = size;
      colour = texelFetch(colours, ivec2(level, 0), 0);
    }`, `
    in vec4 colour;
    out vec4 shown;
    void main() { shown = colour; }`];

  static LIGHTING = [`
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }`, `
    uniform highp sampler2D picture, depths;
    uniform float strength, reach;
    out vec4 shown;
    void main() {
      ivec2 at = ivec2(gl_FragCoord.xy);
      float depth = texelFetch(depths, at, 0).r, hidden = 0.0;
      for (int i = 0; i < 4; i++) {
        ivec2 beside = at + int(reach) * (i < 2 ? ivec2(2 * i - 1, 0) : ivec2(0, 2 * i - 5));
        hidden += clamp(
          strength * (depth - texelFetch(depths, clamp(beside, ivec2(0), textureSize(depths, 0) - 1), 0).r), 0.0, 1.0);
      }
      shown = vec4(texelFetch(picture, at, 0).rgb * (depth < 1.0 ? 1.0 - 0.19 * hidden : 1.0), 1);
    }`];

  constructor(gl, data, steps) {
    Object.assign(this, { gl, data, count: steps.length / 3 });
    this.points = this.program(Cloud.POINTS);
    this.lighting = this.program(Cloud.LIGHTING);
    this.attribute(0, 3, gl.UNSIGNED_SHORT, steps);
    [this.colours, this.picture, this.depths] = [0, 1, 2].map((unit) => {
      const texture = gl.createTexture();
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, texture);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
      return texture;
    });
    this.target = gl.createFramebuffer();
  }

  program(sources) {
    const gl = this.gl;
    const program = gl.createProgram();
    [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((type, i) => {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;${sources[i]}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    });
    gl.linkProgram(program);
    if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program));
    return program;
  }

  attribute(location, size, type, values) {
    const gl = this.gl;
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ARRAY_BUFFER, values, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(location);
    gl.vertexAttribPointer(location, size, type, false, 0, 0);
  }

  shade(shading) {
    const gl = this.gl;
    this.attribute(1, 1, gl.UNSIGNED_BYTE, bytesOf(shading.levels));
    gl.activeTexture(gl.TEXTURE0);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 256, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, colourTable(shading.palette, [150, 158, 168]));
  }

  resize(width, height) {
    const gl = this.gl;
    Object.assign(gl.canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.activeTexture(gl.TEXTURE1);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
    gl.activeTexture(gl.TEXTURE2);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.DEPTH_COMPONENT24, width, height, 0, gl.DEPTH_COMPONENT, gl.UNSIGNED_INT, null);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.target);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.picture, 0);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, this.depths, 0);
  }

  /** Draws a share of the points that lie under a height, each so many pixels wide. */
  draw(camera, share, ceiling, size) {
    const gl = this.gl;
    const { width, height } = gl.canvas;
    const uniform = (name) => gl.getUniformLocation(gl.getParameter(gl.CURRENT_PROGRAM), name);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.target);
    gl.enable(gl.DEPTH_TEST);
    gl.clearColor(...BACKGROUND.map((value) => value / 255), 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.useProgram(this.points);
    gl.uniform3fv(uniform("origin"), this.data.origin.map((value, i) => value - camera.target[i]));
    gl.uniform3fv(uniform("stepMetres"), this.data.step);
    gl.uniform3f(uniform("scale"), (2 * height) / width / camera.heightMetres, 2 / camera.heightMetres, -2 / camera.depthMetres);
    gl.uniformMatrix3fv(uniform("axes"), false, camera.axes.flat());
    gl.uniform1f(uniform("size"), size);
    gl.uniform1f(uniform("ceiling"), ceiling - camera.target[2]);
    if (this.count > 0) gl.drawArrays(gl.POINTS, 0, Math.ceil(share * this.count));

    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.disable(gl.DEPTH_TEST);
    gl.useProgram(this.lighting);
    gl.uniform1i(uniform("picture"), 1);
    gl.uniform1i(uniform("depths"), 2);
    gl.uniform1f(uniform("reach"), Math.max(1, Math.round(size / 2)));
    gl.uniform1f(uniform("strength"), (camera.depthMetres / camera.heightMetres) * (height / size / 8));
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }
}
