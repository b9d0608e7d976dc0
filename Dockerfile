# The image of the coordinator and of every agent. Slices and keys are mounted when a container starts.
ARG NODE_IMAGE=node:24-alpine

# The context is a checkout, or the compiled package as `allot deploy` copies it, which has no sources.
FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
RUN if [ -d src ]; then npm run build && npm prune --omit=dev --ignore-scripts; fi \
 && mkdir /package && mv Dockerfile package.json package-lock.json dist node_modules /package \
 && chmod -R a+rX /package

FROM ${NODE_IMAGE}
COPY --from=build /package /opt/allot
# A new volume takes the owner of the folder that it is first mounted on.
RUN cd /opt/allot/dist && chmod a+x src/cli/main.js agents/main.js coordinator/main.js \
 && ln -s "$PWD/src/cli/main.js" /usr/local/bin/allot \
 && ln -s "$PWD/agents/main.js" /usr/local/bin/allot-agent \
 && ln -s "$PWD/coordinator/main.js" /usr/local/bin/allot-coordinator \
 && mkdir /data /key && chown 1000:1000 /data /key
ENV NODE_ENV=production ALLOT_DIR=/data
# The user `node`, by number, since Kubernetes cannot tell from a name that it is not root.
USER 1000:1000
WORKDIR /data
CMD ["allot", "--help"]
